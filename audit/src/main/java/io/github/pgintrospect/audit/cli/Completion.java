package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.audit.report.ReportFormat;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Writes the archive's completion script for bash and zsh. The build runs it. */
public final class Completion {
  private Completion() {}

  /** Takes the file to write. */
  public static void main(String[] arguments) throws IOException {
    CommandLine line = Main.describe(Console.ofProcess());
    line.getSubcommands().values().forEach(command -> addChoices(command.getCommandSpec()));
    Files.writeString(Path.of(arguments[0]), AutoComplete.bash(line.getCommandName(), line));
  }

  /** Offers the formats that a command's help lists, and all choices in the help's lower case. */
  private static void addChoices(CommandSpec command) {
    for (OptionSpec option : List.copyOf(command.options())) {
      Object[] constants = option.type().getEnumConstants();
      Stream<String> choices;
      if (option.longestName().equals("--format")) {
        List<String> listed = List.of(String.join(" ", option.description()).split("\\W+", -1));
        choices =
            Stream.concat(names(ReportFormat.values()), Stream.of("policy"))
                .filter(listed::contains);
      } else if (constants != null) {
        choices = names(constants);
      } else {
        continue;
      }
      command.remove(option);
      command.addOption(option.toBuilder().completionCandidates(choices.toList()).build());
    }
  }

  private static Stream<String> names(Object[] constants) {
    return Stream.of(constants).map(constant -> constant.toString().toLowerCase(Locale.ROOT));
  }
}
