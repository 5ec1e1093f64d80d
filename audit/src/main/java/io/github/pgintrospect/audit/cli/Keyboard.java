package io.github.pgintrospect.audit.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.pgintrospect.audit.cli.connection.PasswordPrompt;
import java.io.BufferedReader;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.util.Optional;

/** Reads a password from the process's terminal, without echo. */
final class Keyboard implements PasswordPrompt {
  private static final File TERMINAL = new File("/dev/tty");

  @Override
  public Optional<String> ask(String question, boolean forced) throws IOException {
    if (Console.hasSystemTerminal()) {
      return Optional.ofNullable(System.console())
          .map(terminal -> terminal.readPassword("%s", question))
          .map(String::new);
    }
    // Java has no console once the answer goes to a file or a pipe, but the terminal is still
    // there.
    if (!stty("-echo")) {
      return forced ? line(System.in) : Optional.empty();
    }
    Thread onInterrupt = new Thread(() -> stty("echo"));
    Runtime.getRuntime().addShutdownHook(onInterrupt);
    try (InputStream in = new FileInputStream(TERMINAL);
        OutputStream out = new FileOutputStream(TERMINAL)) {
      out.write(question.getBytes(UTF_8));
      Optional<String> typed = line(in);
      out.write('\n');
      return typed;
    } finally {
      stty("echo");
      Runtime.getRuntime().removeShutdownHook(onInterrupt);
    }
  }

  private static Optional<String> line(InputStream in) throws IOException {
    return Optional.ofNullable(new BufferedReader(new InputStreamReader(in, UTF_8)).readLine());
  }

  private static boolean stty(String setting) {
    try {
      ProcessBuilder stty = new ProcessBuilder("stty", setting).redirectInput(TERMINAL);
      return stty.start().onExit().join().exitValue() == 0;
    } catch (IOException noTerminal) {
      return false;
    }
  }
}
