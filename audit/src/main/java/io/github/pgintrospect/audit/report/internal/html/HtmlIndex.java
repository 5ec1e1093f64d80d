package io.github.pgintrospect.audit.report.internal.html;

import static io.github.pgintrospect.audit.report.internal.html.Template.escape;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.RuleDescription;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.cluster.internal.ClusterSummary;
import io.github.pgintrospect.audit.cluster.internal.ClusterSummary.Counts;
import io.github.pgintrospect.audit.cluster.internal.ClusterSummary.Database;
import io.github.pgintrospect.audit.internal.text.Printable;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.report.internal.ClusterPage;
import java.io.IOException;
import java.io.Writer;
import java.net.URLEncoder;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * The page that leads to the report of each database, the worst first. It has no script.
 *
 * @param fileOf gives the name of a database's report, which is in the same folder
 */
public record HtmlIndex(ClusterSummary summary, UnaryOperator<String> fileOf) {
  /** The name by which the reports link back to it. */
  public static final String FILE = "index.html";

  /** One high finding outweighs any number of milder ones. */
  private static final Comparator<Database> BY_HARM =
      Comparator.comparing(
          database -> Counts.WORST_FIRST.stream().mapToLong(database.open()::get).toArray(),
          Arrays::compare);

  public void write(Writer out) throws IOException {
    Counts open = summary.open();
    long high = open.get(Severity.HIGH);
    new Template(FILE)
        .code("style", "page.css")
        .text(
            "verdict",
            open.total() == 0
                ? "No open findings in what was checked"
                : "%s, %s of high severity"
                    .formatted(
                        Words.count(open.total(), "open finding"),
                        high == 0 ? "none" : Words.number(high)))
        .text(
            "lead",
            Words.count(summary.databases().size(), "database")
                + ", the worst first. "
                + (summary.hasRepeats() ? ClusterPage.REPEATS : ""))
        .markup("tiles", Counts.WORST_FIRST.stream().map(this::tile).collect(joining()))
        .markup(
            "rows",
            summary.databases().stream()
                .sorted(BY_HARM.reversed())
                .map(this::row)
                .collect(joining("\n")))
        .markup(
            "notChecked",
            list("notice medium", "Databases not checked", ClusterPage.notChecked(summary)))
        .markup("leftOut", list("card", "Left out by a filter", ClusterPage.leftOut(summary)))
        .write(out);
  }

  private String tile(Severity level) {
    long count = summary.open().get(level);
    return "<div class=\"tile card %s\"><span class=\"amount\">%s</span><strong>%s</strong></div>"
        .formatted(count == 0 ? "" : Words.of(level), Words.number(count), Words.of(level));
  }

  private String row(Database database) {
    String file = URLEncoder.encode(fileOf.apply(database.name()), UTF_8);
    StringBuilder row = new StringBuilder("<tr>");
    row.append(cell("name", link("name", file, SqlText.name(database.name()))));
    for (Severity severity : Counts.WORST_FIRST) {
      long count = database.open().get(severity);
      String level = Words.of(severity);
      String address = file + "#summary?severity=" + level;
      row.append(
          count == 0
              ? cell("number quiet", "0")
              : cell("number", link("tag " + level, address, Words.number(count))));
    }
    String worst =
        Audit.rules().stream()
            .filter(rule -> rule.id().equals(database.worstRule()))
            .map(RuleDescription::title)
            .collect(joining());
    String gaps = Words.count(database.gaps(), "thing");
    return row.append(cell("", escape(worst)))
        .append(cell("", database.gaps() == 0 ? "" : link("", file + "#coverage", gaps)))
        .append("</tr>")
        .toString();
  }

  private static String cell(String style, String markup) {
    return "<td class=\"%s\">%s</td>".formatted(style, markup);
  }

  private static String link(String style, String address, String text) {
    return "<a class=\"%s\" href=\"%s\">%s</a>".formatted(style, address, escape(text));
  }

  private static String list(String style, String title, List<String> lines) {
    String start = "<section class=\"%s\"><h3>%s</h3><ul><li>".formatted(style, title);
    return lines.isEmpty()
        ? ""
        : lines.stream()
            .map(line -> escape(Printable.text(line)))
            .collect(joining("</li><li>", start, "</li></ul></section>"));
  }
}
