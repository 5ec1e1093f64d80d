package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.audit.report.ReportFormat;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A command whose answer is text, Markdown or JSON. */
abstract class AnswerCommand extends Subcommand {
  @Option(
      names = {"-f", "--format"},
      paramLabel = "FORMAT",
      order = 1,
      description = "text, markdown or json.")
  @Nullable String format;

  AnswerCommand(Console console) {
    super(console);
  }

  final ReportFormat chosenFormat() {
    return output.format(format, ReportFormat.TEXT, ReportFormat.MARKDOWN, ReportFormat.JSON);
  }
}
