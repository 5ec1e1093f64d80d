package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.audit.drift.Drift;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.SavedReport;
import io.github.pgintrospect.audit.report.internal.DriftPage;
import io.github.pgintrospect.audit.report.internal.json.JsonDocuments;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "diff",
    description = "Access gained and lost since a saved report, and its causes.")
final class DiffCommand extends AnswerCommand {
  @Parameters(
      index = "0",
      paramLabel = "OLD.json",
      description = "A report from audit --format json.")
  Path olderFile = Path.of("");

  @Parameters(
      index = "1",
      arity = "0..1",
      paramLabel = "NEW.json",
      description = "A second report. Default: the database as it is now.")
  @Nullable Path newerFile;

  @Mixin final UntrustedOption untrusted = new UntrustedOption();
  @Mixin final Scope scope = new Scope();

  DiffCommand(Console console) {
    super(console);
  }

  @Override
  int run() throws IOException, SQLException {
    ReportFormat chosen = chosenFormat();
    output.requireApartFrom(olderFile);
    output.requireApartFrom(newerFile);
    if (newerFile != null) {
      if (source.from != null || source.login.given()) {
        throw new IllegalArgumentException("give only one of NEW.json, --from and a database");
      }
      source.from = newerFile;
    }
    SavedReport saved = source.read(olderFile);
    AccessFilter filter = scope.orSaved(Optional.of(saved));
    Snapshot older = Source.covering(filter, saved);
    Snapshot newer = source.snapshot(filter, SnapshotOptions.defaults());
    console.progress("Comparing");
    List<String> strangers = new ArrayList<>(untrusted.roles);
    strangers.addAll(saved.untrusted());
    source.saved().ifPresent(other -> strangers.addAll(other.untrusted()));
    List<String> sensitive = new ArrayList<>(saved.sensitive());
    source.saved().ifPresent(other -> sensitive.addAll(other.sensitive()));
    Drift drift = Drift.between(older, newer, filter, strangers, sensitive);
    output.answer(
        chosen,
        new DriftPage(older, newer, filter, drift)::write,
        out -> JsonDocuments.diff(drift, out));
    return status(drift.drifted());
  }
}
