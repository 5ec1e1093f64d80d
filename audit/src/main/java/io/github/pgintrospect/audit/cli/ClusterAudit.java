package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.cluster.Cluster;
import io.github.pgintrospect.audit.cluster.internal.ClusterSummary;
import io.github.pgintrospect.audit.cluster.internal.ClusterSummary.Counts;
import io.github.pgintrospect.audit.cluster.internal.Repeats;
import io.github.pgintrospect.audit.policy.Policy;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.internal.ClusterPage;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One run of {@code audit --all-databases}, with one database in memory at a time. */
final class ClusterAudit {
  private final Subcommand command;
  private final ReportFormat format;
  private final @Nullable Policy policy;
  private final Repeats repeats = new Repeats();
  private final List<ClusterSummary.Database> read = new ArrayList<>();
  private final List<String> staleEverywhere = new ArrayList<>();
  private Counts open = Counts.of(List.of());

  ClusterAudit(Subcommand command, ReportFormat format, @Nullable Policy policy) {
    this.command = command;
    this.format = format;
    this.policy = policy;
  }

  ClusterSummary run(Databases databases, Audit audit) throws IOException, SQLException {
    try (ClusterOutput output = ClusterOutput.of(command.output, format)) {
      Cluster.Skipped skipped;
      try (Connection connection = command.source.login.connect()) {
        Cluster cluster = databases.of(connection, command.source.login);
        skipped = cluster.audit(audit, report -> add(report, output.part()));
      }
      if (skipped.leftOut().isEmpty()
          && skipped.notChecked().isEmpty()
          && audit.filter().withSystem(false).equals(AccessFilter.DEFAULT)) {
        staleEverywhere.forEach(command.console::complain);
      }
      ClusterSummary summary = new ClusterSummary(read, open, skipped);
      output.end().write(summary);
      ClusterPage.notChecked(summary)
          .forEach(each -> command.console.complain("not checked: " + each));
      return summary;
    }
  }

  private void add(Report audited, ClusterOutput.Part part) throws IOException {
    boolean first = read.isEmpty();
    Report report = policy == null ? audited : audited.accepting(policy.acceptances());
    List<String> stale = policy == null ? List.of() : policy.staleAcceptances(report);
    if (first) {
      staleEverywhere.addAll(stale);
    }
    staleEverywhere.retainAll(stale);
    Report once = repeats.mark(report);
    open = open.plus(Counts.of(once.openFindings(Severity.INFO)));
    read.add(ClusterSummary.Database.of(report));
    // Scripts are run one after another, so a remedy for the whole server is in only one.
    part.add(format == ReportFormat.SQL ? once : report, first);
    if (format == ReportFormat.CSV) {
      command.source.warnOfGaps(report.snapshot());
    }
  }
}
