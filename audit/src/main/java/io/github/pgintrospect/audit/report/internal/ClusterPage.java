package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.cluster.UncheckedDatabase;
import io.github.pgintrospect.audit.cluster.internal.ClusterSummary;
import io.github.pgintrospect.audit.cluster.internal.ClusterSummary.Counts;
import io.github.pgintrospect.audit.internal.text.Page;
import io.github.pgintrospect.audit.internal.text.Page.Tone;
import io.github.pgintrospect.audit.internal.text.Words;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** The summary of an audit of every database, for people to read. */
public record ClusterPage(ClusterSummary summary) {
  public static final String REPEATS =
      "A finding about the whole server, such as a role, is in each row and counts once.";

  public void write(Page page) throws IOException {
    page.text(
        0,
        Tone.STRONG,
        "Privilege audit of " + Words.count(summary.databases().size(), "database"));
    page.gap();
    long open = summary.open().total();
    int unchecked = summary.skipped().notChecked().size();
    page.text(
        0,
        open + unchecked == 0 ? Tone.GOOD : Tone.WARNING,
        (open == 0 ? "No open findings." : Words.count(open, "open finding") + ".")
            + (unchecked == 0 ? "" : " " + Words.count(unchecked, "database") + " not checked."));
    page.gap();
    List<List<String>> rows =
        new ArrayList<>(List.of(List.of("Database", "High", "Medium", "Low", "Info", "Note")));
    for (ClusterSummary.Database database : summary.databases()) {
      List<String> row = new ArrayList<>(List.of(SqlText.name(database.name())));
      Counts.WORST_FIRST.forEach(level -> row.add(Words.number(database.open().get(level))));
      row.add(database.gaps() == 0 ? "" : Words.count(database.gaps(), "thing") + " not checked");
      rows.add(row);
    }
    page.table(0, "lrrrr", rows);
    if (summary.hasRepeats()) {
      page.gap();
      page.text(0, REPEATS);
    }
    ReportPage.writeList(page, "Databases not checked", notChecked(summary));
    ReportPage.writeList(page, "Left out by a filter", leftOut(summary));
  }

  public static List<String> notChecked(ClusterSummary summary) {
    return summary.skipped().notChecked().stream().map(ClusterPage::describe).toList();
  }

  public static List<String> leftOut(ClusterSummary summary) {
    return summary.skipped().leftOut().stream().map(SqlText::name).toList();
  }

  public static String describe(UncheckedDatabase database) {
    return "database " + SqlText.name(database.database()) + ": " + database.reason();
  }
}
