package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.report.SavedReport;
import io.github.pgintrospect.audit.report.internal.SequenceList;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Where the snapshot comes from: a server, or a saved report. */
final class Source {
  private static final Set<Gap.Kind> ONLY_FOR_RULES =
      Set.of(
          Gap.Kind.SEARCH_PATHS,
          Gap.Kind.SERVER_SEARCH_PATH,
          Gap.Kind.POLICY_EXPRESSION,
          Gap.Kind.FOCUS);

  @Mixin final Login login;

  @Option(
      names = "--from",
      paramLabel = "FILE",
      order = 11,
      description = "Read this JSON report in place of the database. Not for role or try.")
  @Nullable Path from;

  @Option(
      names = "--lock-timeout",
      paramLabel = "SECONDS",
      order = 12,
      description = "How long a query waits for a lock. Default: 2.")
  double lockTimeout = 2;

  private final Console console;
  private @Nullable SavedReport saved;

  Source(Console console) {
    this.console = console;
    login = new Login(console);
  }

  /** Returns the report of --from, if there is one. */
  Optional<SavedReport> saved() throws IOException {
    if (from != null && login.given()) {
      throw new IllegalArgumentException(
          "give either --from or --url, -h, -p, -U and -d, not both");
    }
    if (from != null && saved == null) {
      saved = read(from);
    }
    return Optional.ofNullable(saved);
  }

  SavedReport read(Path file) throws IOException {
    console.progress("Reading " + file);
    return SavedReport.read(file);
  }

  /** Returns a snapshot that is good for privileges, which is quicker than one with positions. */
  Snapshot privileges(AccessFilter filter) throws IOException, SQLException {
    return snapshot(filter, SnapshotOptions.defaults().withPositions(false).withStructure(false));
  }

  /** The rules for sequences need no structure, which takes time to read. */
  Report audit(Scope scope, SequenceOptions sequences, boolean structure)
      throws IOException, SQLException {
    return audit(scope, sequences, structure, List.of(), List.of(), PlanOptions.defaults());
  }

  /** What was untrusted or sensitive in the report of --from stays so, beside what is named. */
  Report audit(
      Scope scope,
      SequenceOptions sequences,
      boolean structure,
      List<String> untrusted,
      List<String> sensitive,
      PlanOptions planning)
      throws IOException, SQLException {
    AccessFilter filter = scope.orSaved(saved());
    if (from != null) {
      sequences.requireNoneForSavedReport();
    }
    SnapshotOptions options = SnapshotOptions.defaults().withStructure(structure);
    return Audit.defaults()
        .withFilter(filter)
        .withPlanOptions(planning)
        .withUntrusted(untrusted)
        .withUntrusted(saved().map(SavedReport::untrusted).orElse(List.of()))
        .withSensitive(saved().map(SavedReport::sensitive).orElse(List.of()))
        .withSensitive(sensitive)
        .withProgress(console::progress)
        .run(snapshot(filter, sequences.addTo(options, filter)))
        .accepting(saved().map(SavedReport::acceptances).orElse(List.of()));
  }

  Snapshot snapshot(AccessFilter filter, SnapshotOptions options) throws IOException, SQLException {
    Optional<SavedReport> report = saved();
    if (report.isPresent()) {
      return covering(filter, report.get());
    }
    Duration patience = lockTimeout();
    try (Connection connection = login.connect()) {
      return Introspector.of(connection)
          .access()
          .snapshot(
              options
                  .withAllSystemObjects(reachesSystem(filter))
                  .withLockTimeout(patience)
                  .withProgress(console::progress));
    } catch (SQLException e) {
      if (!options.sequenceColumns().isEmpty() && "22023".equals(e.getSQLState())) {
        throw new IllegalArgumentException(
            String.valueOf(e.getMessage()).lines().findFirst().orElse(""), e);
      }
      throw e;
    }
  }

  Duration lockTimeout() {
    if (!(lockTimeout >= 0.001 && lockTimeout <= 86_400)) {
      throw new IllegalArgumentException("--lock-timeout takes from 0.001 to 86400 seconds");
    }
    return Duration.ofMillis(Math.round(lockTimeout * 1000));
  }

  /** Refuses to pass a part of the system objects off as all of them. */
  static Snapshot covering(AccessFilter filter, SavedReport report) {
    if (reachesSystem(filter) && !reachesSystem(report.filter())) {
      throw new IllegalArgumentException(
          "the report lacks system objects; save it with --include-system");
    }
    return report.snapshot();
  }

  private static boolean reachesSystem(AccessFilter filter) {
    return filter.system()
        || filter.schemas().contains("pg_catalog")
        || filter.schemas().contains("information_schema");
  }

  /** Says on standard error what an answer about privileges may lack. */
  void warnOfGaps(Snapshot snapshot) {
    for (Gap gap : snapshot.gaps()) {
      if (!SequenceList.GAPS.contains(gap.kind()) && !ONLY_FOR_RULES.contains(gap.kind())) {
        console.complain("not checked: " + Words.gap(gap));
      }
    }
  }
}
