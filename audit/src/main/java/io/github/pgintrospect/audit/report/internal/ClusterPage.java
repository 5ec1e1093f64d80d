package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.cluster.ClusterReport;
import io.github.pgintrospect.audit.cluster.UncheckedDatabase;
import io.github.pgintrospect.audit.internal.text.Page;
import io.github.pgintrospect.audit.internal.text.Page.Tone;
import io.github.pgintrospect.audit.internal.text.Words;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** The summary of an audit of every database, for people to read. */
public record ClusterPage(ClusterReport cluster) {
  private static final List<Severity> WORST_FIRST =
      List.of(Severity.HIGH, Severity.MEDIUM, Severity.LOW, Severity.INFO);

  /** Writes the summary, and then each report. */
  public void write(Page page) throws IOException {
    writeSummary(page);
    for (Report report : cluster.reports()) {
      page.heading("Database " + SqlText.name(report.snapshot().database()));
      new ReportPage(report).write(page);
    }
  }

  public void writeSummary(Page page) throws IOException {
    page.text(
        0, Tone.STRONG, "Privilege audit of " + Words.count(cluster.reports().size(), "database"));
    page.gap();
    int open = cluster.openFindings(Severity.INFO).size();
    int unchecked = cluster.notChecked().size();
    page.text(
        0,
        open + unchecked == 0 ? Tone.GOOD : Tone.WARNING,
        (open == 0 ? "No open findings." : Words.count(open, "open finding") + ".")
            + (unchecked == 0 ? "" : " " + Words.count(unchecked, "database") + " not checked."));
    page.gap();
    List<List<String>> rows =
        new ArrayList<>(List.of(List.of("Database", "High", "Medium", "Low", "Info", "Note")));
    int listed = 0;
    for (Report report : cluster.reports()) {
      List<Finding> findings = report.openFindings(Severity.INFO);
      listed += findings.size();
      List<String> row = new ArrayList<>(List.of(SqlText.name(report.snapshot().database())));
      WORST_FIRST.forEach(
          level ->
              row.add(
                  Words.number(
                      findings.stream().filter(each -> each.severity() == level).count())));
      row.add(
          report.gaps().isEmpty()
              ? ""
              : Words.count(report.gaps().size(), "thing") + " not checked");
      rows.add(row);
    }
    page.table(0, "lrrrr", rows);
    if (listed > open) {
      page.gap();
      page.text(
          0, "A finding about the whole server, such as a role, is in each row and counts once.");
    }
    ReportPage.writeList(
        page,
        "Databases not checked",
        cluster.notChecked().stream().map(ClusterPage::describe).toList());
    ReportPage.writeList(
        page, "Left out by a filter", cluster.leftOut().stream().map(SqlText::name).toList());
  }

  public static String describe(UncheckedDatabase database) {
    return "database " + SqlText.name(database.database()) + ": " + database.reason();
  }
}
