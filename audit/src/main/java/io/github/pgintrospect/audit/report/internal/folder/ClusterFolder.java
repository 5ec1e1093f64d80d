package io.github.pgintrospect.audit.report.internal.folder;

import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.cluster.internal.ClusterSummary;
import io.github.pgintrospect.audit.internal.file.WholeFile;
import io.github.pgintrospect.audit.internal.text.MarkdownPage;
import io.github.pgintrospect.audit.internal.text.TerminalPage;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.internal.ClusterPage;
import io.github.pgintrospect.audit.report.internal.html.HtmlIndex;
import io.github.pgintrospect.audit.report.internal.html.HtmlReport;
import io.github.pgintrospect.audit.report.internal.json.ClusterDocuments;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;

/** An audit of every database as a folder: a file for each, and the summary. */
public record ClusterFolder(Path folder, ReportFormat format) {
  public void add(Report report) throws IOException {
    create();
    Path file = folder.resolve(fileName(report.snapshot().database()));
    if (format == ReportFormat.HTML) {
      WholeFile.write(file, out -> HtmlReport.writeIndexed(report, out));
    } else {
      format.write(report, file);
    }
  }

  public void finish(ClusterSummary summary) throws IOException {
    create();
    ClusterPage page = new ClusterPage(summary);
    switch (format) {
      case HTML ->
          WholeFile.write(
              folder.resolve(HtmlIndex.FILE), new HtmlIndex(summary, this::fileName)::write);
      case JSON ->
          WholeFile.write(
              folder.resolve("summary.json"), out -> ClusterDocuments.summary(summary, out));
      case MARKDOWN ->
          WholeFile.write(folder.resolve("summary.md"), out -> page.write(new MarkdownPage(out)));
      case TEXT, CSV, SARIF, SQL ->
          WholeFile.write(
              folder.resolve("summary.txt"), out -> page.write(TerminalPage.plain(out)));
    }
  }

  private void create() throws IOException {
    try {
      Files.createDirectories(folder);
    } catch (IOException e) {
      throw new IOException("cannot write " + folder + ": the directory cannot be made", e);
    }
  }

  /** No name leaves the folder, or meets another on a file system that ignores letter case. */
  private String fileName(String database) {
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
}
