package io.github.pgintrospect.audit.cli;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;

import io.github.pgintrospect.testkit.Manual;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

class CommandsManualTest {
  private final CommandLine main = Main.describe(Console.ofProcess());
  private final List<CommandSpec> commands =
      main.getSubcommands().values().stream().map(CommandLine::getCommandSpec).toList();
  private final Map<String, Long> uses =
      commands.stream()
          .flatMap(CommandsManualTest::options)
          .collect(groupingBy(CommandsManualTest::item, counting()));

  @Test
  void theManualHasEachCommandAsItsHelpDoes() throws IOException {
    StringBuilder page = new StringBuilder();
    commands.forEach(command -> page.append(section(command)));
    page.append("## Flags that some commands share\n\n").append(sharedBy(2, commands.size() - 1));
    page.append("\n## Flags of every command\n\n")
        .append(sharedBy(commands.size(), commands.size()));
    page.append("\n## Exit status\n\n");
    main.getCommandSpec()
        .usageMessage()
        .exitCodeList()
        .forEach((status, meaning) -> page.append("- `" + status + "`: " + meaning + "\n"));
    Manual.assertGenerated("commands.md", page.toString());
  }

  private String section(CommandSpec command) {
    String own =
        Stream.<ArgSpec>concat(
                command.positionalParameters().stream(),
                options(command).filter(option -> !isShared(option, 2, commands.size())))
            .map(CommandsManualTest::item)
            .collect(joining());
    String shared =
        options(command)
            .filter(option -> isShared(option, 2, commands.size() - 1))
            .map(option -> "`" + option.longestName() + "`")
            .collect(joining(", "));
    return "## %s\n\n%s\n\n%s%s\n"
        .formatted(
            command.name(),
            prose(command.usageMessage().description()),
            own,
            shared.isEmpty() ? "" : "\nShared flags: " + shared + ".\n");
  }

  private String sharedBy(int fewest, int most) {
    return commands.stream()
        .flatMap(CommandsManualTest::options)
        .filter(option -> isShared(option, fewest, most))
        .map(CommandsManualTest::item)
        .distinct()
        .collect(joining());
  }

  /** Each command's formats stand with the command, even where two have the same. */
  private boolean isShared(OptionSpec option, int fewest, int most) {
    long count = uses.get(item(option));
    return count >= fewest && count <= most && !option.longestName().equals("--format");
  }

  private static Stream<OptionSpec> options(CommandSpec command) {
    return command.options().stream()
        .sorted(Comparator.comparingInt(OptionSpec::order).thenComparing(OptionSpec::longestName));
  }

  private static String item(ArgSpec argument) {
    String label =
        argument instanceof OptionSpec option
            ? String.join("`, `", option.names())
                + (option.arity().max() > 0 ? "=" + option.paramLabel() : "")
            : argument.paramLabel();
    return "- `" + label + "`: " + prose(argument.description()) + "\n";
  }

  private static String prose(String[] lines) {
    return String.join(" ", lines).replace("*", "`*`").replaceAll("--[a-z-]+", "`$0`");
  }
}
