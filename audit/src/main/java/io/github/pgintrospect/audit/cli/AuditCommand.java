package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.cluster.internal.ClusterSummary;
import io.github.pgintrospect.audit.cluster.internal.ClusterSummary.Counts;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.policy.Policy;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.internal.CsvReport;
import io.github.pgintrospect.audit.report.internal.ReportPage;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "audit", description = "Who can do what, and what is wrong with that.")
final class AuditCommand extends Subcommand {
  @Option(
      names = {"-f", "--format"},
      paramLabel = "FORMAT",
      order = 1,
      description =
          "text, html, json, csv, markdown, sarif or sql. Default: by the extension of --output, else text.")
  @Nullable String format;

  @Option(
      names = "--fail-on",
      paramLabel = "SEVERITY",
      order = 3,
      description =
          "Exit with 1 for an open finding of this severity or worse: info, low, medium or high.")
  @Nullable Severity failOn;

  @Option(
      names = "--policy",
      paramLabel = "FILE",
      order = 4,
      description = "Honour the accepted findings and untrusted roles of this policy file.")
  @Nullable Path policyFile;

  @Option(
      names = "--sensitive",
      paramLabel = "NAME",
      order = 6,
      description =
          "Columns of this name are as sensitive as passwords. * stands for any text. Repeatable.")
  List<String> sensitive = new ArrayList<>();

  @Mixin final SequenceOptions sequences = new SequenceOptions();
  @Mixin final UntrustedOption untrusted = new UntrustedOption();
  @Mixin final NeedsOption needs = new NeedsOption();
  @Mixin final ScriptOptions script = new ScriptOptions();
  @Mixin final Databases databases = new Databases();
  @Mixin final Scope scope = new Scope();

  AuditCommand(Console console) {
    super(console);
  }

  @Override
  boolean mayWriteFolder() {
    return databases.all;
  }

  @Override
  int run() throws IOException, SQLException {
    ReportFormat chosen = output.format(format, ReportFormat.values());
    output.requireApartFrom(policyFile);
    Policy policy = policyFile == null ? null : Policy.read(policyFile);
    if (policy != null) {
      untrusted.roles.addAll(policy.untrustedRoles());
    }
    databases.requireConsistent(source);
    if (databases.all) {
      return auditAll(chosen, policy);
    }
    PlanOptions planning = needs.addTo(script.plan(chosen), this);
    if (chosen == ReportFormat.CSV && failOn == null) {
      return writeMatrixAlone();
    }
    Report report =
        accept(source.audit(scope, sequences, true, untrusted.roles, sensitive, planning), policy);
    if (chosen == ReportFormat.TEXT) {
      output.page(chosen, new ReportPage(report)::write);
    } else {
      output.data(out -> chosen.write(report, out));
    }
    if (chosen == ReportFormat.CSV) {
      source.warnOfGaps(report.snapshot());
    }
    return verdict(Counts.of(report.openFindings(Severity.INFO)));
  }

  private int verdict(Counts open) {
    long failing = failOn == null ? 0 : open.atLeast(failOn);
    if (failOn != null && failing > 0) {
      console.complain(Words.count(failing, "open finding") + " at or above " + Words.of(failOn));
    }
    return status(failing > 0);
  }

  private int auditAll(ReportFormat chosen, @Nullable Policy policy)
      throws IOException, SQLException {
    if (!sequences.columns.isEmpty()) {
      throw new IllegalArgumentException(
          "--sequence-column names objects of one database, so it does not go with --all-databases");
    }
    if (!needs.pairs.isEmpty()) {
      throw new IllegalArgumentException(
          "--needs describes the work in one database, so it does not go with --all-databases");
    } else if (script.noTransaction && chosen == ReportFormat.SQL && output.folder().isEmpty()) {
      throw new IllegalArgumentException(
          "one script for all databases needs psql, so with --no-transaction give --output DIRECTORY");
    }
    Audit audit =
        Audit.defaults()
            .withPlanOptions(script.plan(chosen))
            .withFilter(scope.orSaved(Optional.empty()))
            .withUntrusted(untrusted.roles)
            .withSensitive(sensitive)
            .withDataCheck(sequences.checkData)
            .withLockTimeout(source.lockTimeout())
            .withProgress(console::progress);
    ClusterSummary summary = new ClusterAudit(this, chosen, policy).run(databases, audit);
    int status = verdict(summary.open());
    // A gate must not pass for a database that nobody looked at.
    if (status == Main.DONE
        && !summary.skipped().notChecked().isEmpty()
        && (failOn != null || summary.databases().isEmpty())) {
      console.complain(
          "not every database was checked; --exclude-database leaves one out on purpose");
      return Main.FAILED;
    }
    return status;
  }

  /** The matrix needs no rules and no details of sequences, which are most of the work. */
  private int writeMatrixAlone() throws IOException, SQLException {
    AccessFilter filter = scope.orSaved(source.saved());
    Snapshot snapshot =
        source.snapshot(
            filter, SnapshotOptions.defaults().withSequenceDetails(false).withStructure(false));
    filter.requireMatchesIn(snapshot);
    output.data(out -> CsvReport.write(AccessModel.of(snapshot), filter, out));
    source.warnOfGaps(snapshot);
    return Main.DONE;
  }

  private Report accept(Report report, @Nullable Policy policy) {
    if (policy == null) {
      return report;
    }
    if (report.filter().withSystem(false).equals(AccessFilter.DEFAULT)) {
      policy.staleAcceptances(report).forEach(console::complain);
    }
    return report.accepting(policy.acceptances());
  }
}
