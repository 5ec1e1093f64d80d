package io.github.pgintrospect.audit.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.pgintrospect.audit.cli.connection.PasswordPrompt;
import io.github.pgintrospect.audit.internal.text.Printable;
import io.github.pgintrospect.audit.internal.text.TerminalPage;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;
import picocli.CommandLine;

/**
 * What a run has from its process: the environment, two streams that may be terminals, a keyboard.
 */
final class Console {
  private static final int WIDEST = 120;

  private final Map<String, String> environment;
  private final OutputStream out;
  private final PrintWriter err;
  private final boolean outIsTerminal;
  private final boolean errIsTerminal;
  private final PasswordPrompt keyboard;
  private int progressLength;

  Console(
      Map<String, String> environment,
      OutputStream out,
      OutputStream err,
      boolean outIsTerminal,
      boolean errIsTerminal) {
    this(environment, out, err, outIsTerminal, errIsTerminal, PasswordPrompt.NOBODY);
  }

  Console(
      Map<String, String> environment,
      OutputStream out,
      OutputStream err,
      boolean outIsTerminal,
      boolean errIsTerminal,
      PasswordPrompt keyboard) {
    this.keyboard = keyboard;
    this.environment = environment;
    this.out = out;
    this.err = new PrintWriter(new OutputStreamWriter(err, UTF_8));
    this.outIsTerminal = outIsTerminal;
    this.errIsTerminal = errIsTerminal;
  }

  static Console ofProcess() {
    // System.out would swallow a full disk.
    return new Console(
        System.getenv(),
        new FileOutputStream(FileDescriptor.out),
        System.err,
        isTerminal(1),
        isTerminal(2),
        new Keyboard());
  }

  /** Java can only say whether input and output both are terminals. Linux can say it of each. */
  private static boolean isTerminal(int descriptor) {
    try {
      String device = Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor)).toString();
      return device.startsWith("/dev/pts/") || device.startsWith("/dev/tty");
    } catch (IOException | UnsupportedOperationException notLinux) {
      return hasSystemTerminal();
    }
  }

  @SuppressWarnings("SystemConsoleNull") // Java 22 to 24, which always have one, are asked below.
  static boolean hasSystemTerminal() {
    var console = System.console();
    try {
      return console != null
          && (Boolean) java.io.Console.class.getMethod("isTerminal").invoke(console);
    } catch (ReflectiveOperationException beforeJava22) {
      return true;
    }
  }

  Map<String, String> environment() {
    return environment;
  }

  OutputStream out() {
    return out;
  }

  boolean outIsTerminal() {
    return outIsTerminal;
  }

  boolean color() {
    return outIsTerminal
        && environment.getOrDefault("NO_COLOR", "").isEmpty()
        && !"dumb".equals(environment.get("TERM"));
  }

  int width() {
    String columns = environment.getOrDefault("COLUMNS", "");
    if (columns.matches("[1-9]\\d{1,3}")) {
      return Math.min(Integer.parseInt(columns), WIDEST);
    }
    return outIsTerminal
        ? Math.min(new CommandLine.Model.UsageMessageSpec().autoWidth(true).width(), WIDEST)
        : TerminalPage.DEFAULT_WIDTH;
  }

  /** Shows a step in the place of the last one, on a terminal only. The empty step clears it. */
  void progress(String step) {
    if (errIsTerminal && (progressLength > 0 || !step.isEmpty())) {
      String shown = Printable.text(step);
      shown = shown.substring(0, Math.min(shown.length(), 70));
      err.print("\r" + " ".repeat(progressLength) + "\r" + shown);
      err.flush();
      progressLength = shown.length();
    }
  }

  Optional<String> askPassword(String question, boolean forced) throws IOException {
    progress("");
    return keyboard.ask(question, forced);
  }

  void say(String line) {
    progress("");
    err.println(Printable.text(line));
    err.flush();
  }

  void complain(String message) {
    message.lines().forEach(line -> say("pgintrospect: " + line));
  }
}
