package io.github.pgintrospect.audit.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.pgintrospect.audit.report.internal.Release;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;

/** The command line: picks the command, and turns each failure into one message and a status. */
@Command(
    name = "pgintrospect",
    description = "Says who can do what in a PostgreSQL database, and why. It commits no change.",
    synopsisSubcommandLabel = "COMMAND",
    exitCodeListHeading = "%nExit status:%n",
    exitCodeList = {
      "0:done",
      "1:findings at or above --fail-on, drift, a policy violation, or a no from the commands why and try",
      "2:bad arguments or file, or the command why cannot tell",
      "3:connection or server error"
    })
public final class Main {
  static final int DONE = 0;
  static final int FOUND = 1;
  static final int BAD_INPUT = 2;
  static final int FAILED = 3;

  private static final List<Class<? extends Subcommand>> COMMANDS =
      List.of(
          AuditCommand.class,
          WhyCommand.class,
          WhoCommand.class,
          RoleCommand.class,
          NeedsCommand.class,
          TryCommand.class,
          SequencesCommand.class,
          DiffCommand.class,
          CheckCommand.class,
          PolicyCommand.class);

  @Option(
      names = "--help",
      usageHelp = true,
      scope = ScopeType.INHERIT,
      order = 99,
      description = "Show this help.")
  boolean help;

  @Option(
      names = {"-V", "--version"},
      versionHelp = true,
      description = "Show the version.")
  boolean version;

  private Main() {}

  /** Runs one command and exits with its status. */
  public static void main(String[] arguments) {
    System.exit(run(Console.ofProcess(), arguments));
  }

  /** Describes to picocli the command that the arguments start with, or else all commands. */
  static CommandLine describe(Console console, String... arguments) {
    CommandLine line = new CommandLine(new Main(), new Factory(console));
    commandsFor(arguments).forEach(line::addSubcommand);
    line.setExpandAtFiles(false)
        .setCaseInsensitiveEnumValuesAllowed(true)
        .setOut(new PrintWriter(new OutputStreamWriter(console.out(), UTF_8), true))
        .setColorScheme(
            CommandLine.Help.defaultColorScheme(
                console.color() ? CommandLine.Help.Ansi.ON : CommandLine.Help.Ansi.OFF));
    line.getCommandSpec().version("pgintrospect " + Release.version());
    return line;
  }

  static int run(Console console, String... arguments) {
    CommandLine line = describe(console, arguments);
    try {
      String[] meant = withBareHelp(arguments, line);
      CommandLine.ParseResult parsed = line.parseArgs(meant);
      if (CommandLine.printHelpIfRequested(parsed)) {
        if (arguments.length > 2
            && !List.of(arguments).contains("--help")
            && !parsed.isVersionHelpRequested()) {
          // `check policy.yaml -h $HOST` must not pass when the variable is empty.
          console.complain("-h has no host, so nothing was done");
          return BAD_INPUT;
        }
        return DONE;
      }
      if (!parsed.hasSubcommand()) {
        line.getUsageMessage(CommandLine.Help.Ansi.OFF).lines().forEach(console::say);
        return BAD_INPUT;
      }
      return ((Subcommand) parsed.subcommand().commandSpec().userObject()).execute();
    } catch (ParameterException e) {
      String command = e.getCommandLine().getCommandSpec().qualifiedName();
      console.complain(explain(e, arguments) + "; see " + command + " --help");
      return BAD_INPUT;
    } catch (IOException | IllegalArgumentException e) {
      console.complain(withoutSecrets(String.valueOf(e.getMessage()), arguments));
      return BAD_INPUT;
    } catch (SQLException e) {
      console.complain(
          withoutSecrets(String.valueOf(e.getMessage()), arguments).lines().findFirst().orElse(""));
      return FAILED;
    } catch (OutOfMemoryError e) {
      console.complain(
          "out of memory; give Java more, as in JAVA_OPTS=-Xmx2g or java -Xmx2g -jar ...");
      return FAILED;
    } catch (RuntimeException | StackOverflowError e) {
      // Left to the JVM this would exit with 1, which a script takes for an answer.
      console.complain(
          "internal error: "
              + e
              + Arrays.stream(e.getStackTrace())
                  .limit(1)
                  .map(frame -> " at " + frame)
                  .collect(Collectors.joining()));
      return FAILED;
    }
  }

  /** As in psql, -h names the host. Where no host follows, it asks for help. */
  private static String[] withBareHelp(String[] arguments, CommandLine line) {
    String[] meant = arguments.clone();
    for (int i = 0; i < meant.length && !meant[i].equals("--"); i++) {
      if (meant[i].equals("-h")
          && (i == meant.length - 1
              || meant[i + 1].startsWith("-")
              || (meant.length == 2 && line.getSubcommands().containsKey(meant[1])))) {
        meant[i] = "--help";
      }
    }
    return meant;
  }

  private static String explain(ParameterException failure, String[] arguments) {
    if (failure instanceof CommandLine.UnmatchedArgumentException unknown) {
      if (failure.getCommandLine().getParent() == null && arguments[0].startsWith("-")) {
        return "the command comes first, as in pgintrospect audit -h HOST";
      }
      for (int i = 1; i < arguments.length; i++) {
        if (arguments[i - 1].matches("-W|--password")
            && !arguments[i].startsWith("-")
            && unknown.getUnmatched().contains(arguments[i])) {
          return "-W takes no value: it asks for the password";
        }
      }
    }
    return withoutSecrets(String.valueOf(failure.getMessage()), arguments);
  }

  /** Describing a command to picocli takes a noticeable part of a short run. */
  private static List<Class<? extends Subcommand>> commandsFor(String[] arguments) {
    for (Class<? extends Subcommand> command : COMMANDS) {
      if (arguments.length > 0
          && command.getAnnotation(Command.class).name().equals(arguments[0])) {
        return List.of(command);
      }
    }
    return COMMANDS;
  }

  /** A URL in the wrong place is quoted back as an unknown argument, or as a file's name. */
  private static String withoutSecrets(String message, String[] arguments) {
    String safe = message;
    for (String argument : arguments) {
      if (argument.matches("(?is).*(://.*:.*@|(password|_secret|_key)\\s*=).*")) {
        String value = argument.replaceFirst("^--?[\\w-]+=|^-\\w(?=postgres|jdbc|\\w+=)", "");
        safe =
            safe.replace(value, "<URL>")
                .replace(value.replaceAll("/+", "/").replaceFirst("/$", ""), "<URL>");
      }
    }
    return safe;
  }

  /** Hands the console to each command that asks for it. */
  private record Factory(Console console) implements CommandLine.IFactory {
    @Override
    public <T> T create(Class<T> type) throws Exception {
      try {
        return type.getDeclaredConstructor(Console.class).newInstance(console);
      } catch (NoSuchMethodException hasNoUseForIt) {
        return CommandLine.defaultFactory().create(type);
      }
    }
  }
}
