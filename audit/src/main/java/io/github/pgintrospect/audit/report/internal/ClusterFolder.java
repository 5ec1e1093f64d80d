package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.cluster.ClusterReport;
import io.github.pgintrospect.audit.internal.file.WholeFile;
import io.github.pgintrospect.audit.internal.text.MarkdownPage;
import io.github.pgintrospect.audit.internal.text.TerminalPage;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.internal.html.HtmlReport;
import io.github.pgintrospect.audit.report.internal.json.ClusterDocuments;
import java.io.IOException;
import java.io.StringWriter;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;

/** An audit of every database as a folder: a file for each, and the summary. */
public record ClusterFolder(ClusterReport cluster, ReportFormat format) {
  public void write(Path folder) throws IOException {
    try {
      Files.createDirectories(folder);
    } catch (IOException e) {
      throw new IOException("cannot write " + folder + ": the directory cannot be made", e);
    }
    // Scripts are run one after another, so a remedy for the whole server is in only one.
    for (Report report :
        format == ReportFormat.SQL ? cluster.withoutRepeats() : cluster.reports()) {
      format.write(report, folder.resolve(fileName(report)));
    }
    ClusterPage page = new ClusterPage(cluster);
    switch (format) {
      case HTML -> WholeFile.write(folder.resolve("index.html"), this::writeIndex);
      case JSON ->
          WholeFile.write(
              folder.resolve("summary.json"), out -> ClusterDocuments.cluster(cluster, false, out));
      case MARKDOWN ->
          WholeFile.write(
              folder.resolve("summary.md"), out -> page.writeSummary(new MarkdownPage(out)));
      case TEXT, CSV, SARIF, SQL ->
          WholeFile.write(
              folder.resolve("summary.txt"), out -> page.writeSummary(TerminalPage.plain(out)));
    }
  }

  /** No name leaves the folder, or meets another on a file system that ignores letter case. */
  private String fileName(Report report) {
    String database = report.snapshot().database();
    boolean reserved = database.matches("summary|index|con|prn|aux|nul|(com|lpt)\\d|-.*");
    StringBuilder name = new StringBuilder();
    for (byte b : database.getBytes(StandardCharsets.UTF_8)) {
      String letter = String.valueOf((char) b);
      boolean plain = letter.matches("[a-z0-9_-]") && !(reserved && name.isEmpty());
      name.append(plain ? letter : String.format(Locale.ROOT, "%%%02X", b));
    }
    return name
        + "."
        + (format == ReportFormat.TEXT
            ? "txt"
            : format == ReportFormat.MARKDOWN ? "md" : Words.of(format));
  }

  private void writeIndex(Writer out) throws IOException {
    StringWriter summary = new StringWriter();
    new ClusterPage(cluster).writeSummary(TerminalPage.plain(summary));
    out.write(
        """
        <!doctype html>
        <html lang="en">
        <meta charset="utf-8">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'">
        <meta name="color-scheme" content="light dark">
        <title>Privilege audit of all databases</title>
        """);
    out.write("<pre>" + HtmlReport.escape(summary.toString()) + "</pre>\n<ul>\n");
    for (Report report : cluster.reports()) {
      String name = HtmlReport.escape(SqlText.name(report.snapshot().database()));
      out.write("<li><a href=\"" + fileName(report).replace("%", "%25") + "\">" + name + "</a>\n");
    }
    out.write("</ul>\n</html>\n");
  }
}
