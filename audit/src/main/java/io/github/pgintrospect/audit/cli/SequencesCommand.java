package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.internal.SequenceList;
import io.github.pgintrospect.audit.report.internal.json.JsonDocuments;
import java.io.IOException;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "sequences",
    description = "How full each sequence is, and which are behind their columns.")
final class SequencesCommand extends AnswerCommand {
  @Option(
      names = "--fail-on",
      paramLabel = "SEVERITY",
      order = 3,
      description = "Exit with 1 for a finding about a sequence of this severity or worse.")
  @Nullable Severity failOn;

  @Mixin final SequenceOptions sequences = new SequenceOptions();
  @Mixin final Scope scope = new Scope();

  SequencesCommand(Console console) {
    super(console);
  }

  @Override
  int run() throws IOException, SQLException {
    ReportFormat chosen = chosenFormat();
    SequenceList list = SequenceList.of(source.audit(scope, sequences, false));
    output.answer(chosen, list::write, out -> JsonDocuments.sequences(list, out));
    Severity least = failOn;
    return status(
        least != null
            && list.findings().stream().anyMatch(finding -> finding.severity().atLeast(least)));
  }
}
