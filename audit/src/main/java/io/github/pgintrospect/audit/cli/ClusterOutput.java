package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.cluster.internal.ClusterSummary;
import io.github.pgintrospect.audit.internal.file.Spool;
import io.github.pgintrospect.audit.internal.text.DraftPage;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.internal.ClusterPage;
import io.github.pgintrospect.audit.report.internal.ClusterScript;
import io.github.pgintrospect.audit.report.internal.CsvReport;
import io.github.pgintrospect.audit.report.internal.ReportPage;
import io.github.pgintrospect.audit.report.internal.folder.ClusterFolder;
import io.github.pgintrospect.audit.report.internal.json.ClusterDocuments;
import io.github.pgintrospect.audit.report.internal.json.SarifReport;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;

/**
 * Writes the reports of every database as they come, and keeps none. The parts of a single document
 * wait until its summary is known, so that a run that fails has written nothing.
 */
record ClusterOutput(Part part, End end, Closeable waiting) implements Closeable {
  interface Part {
    void add(Report report, boolean first) throws IOException;
  }

  interface End {
    void write(ClusterSummary summary) throws IOException;
  }

  static ClusterOutput of(Output output, ReportFormat format) throws IOException {
    Optional<Path> folder = output.folder();
    if (folder.isPresent()) {
      return folder(output, new ClusterFolder(folder.get(), format));
    }
    return switch (format) {
      case TEXT, MARKDOWN -> page(output, format);
      case JSON -> json(output, new Spool());
      case SARIF -> sarif(output, new Spool());
      case CSV -> csv(output, new Spool());
      case SQL -> sql(output, new Spool());
      case HTML ->
          throw new IllegalArgumentException(
              "html is a page for each database, so give --format html --output DIRECTORY");
    };
  }

  private static ClusterOutput folder(Output output, ClusterFolder folder) {
    return new ClusterOutput(
        (report, first) -> folder.add(report),
        summary -> {
          folder.finish(summary);
          output.release();
          output.page(ReportFormat.TEXT, new ClusterPage(summary)::write);
        },
        () -> {});
  }

  private static ClusterOutput page(Output output, ReportFormat format) {
    DraftPage reports = new DraftPage();
    return new ClusterOutput(
        (report, first) -> {
          reports.heading("Database " + SqlText.name(report.snapshot().database()));
          new ReportPage(report).write(reports);
        },
        summary ->
            output.page(
                format,
                page -> {
                  new ClusterPage(summary).write(page);
                  reports.copyTo(page);
                }),
        () -> {});
  }

  private static ClusterOutput json(Output output, Spool spool) {
    return new ClusterOutput(
        (report, first) -> ClusterDocuments.database(report, first, spool.writer()),
        summary -> output.data(out -> ClusterDocuments.cluster(summary, spool::copyTo, out)),
        spool);
  }

  /** Writes one run, since code scanning services take only a few. A result names its database. */
  private static ClusterOutput sarif(Output output, Spool spool) throws IOException {
    SarifReport log = new SarifReport(spool.writer());
    return new ClusterOutput(
        (report, first) ->
            log.add(report, "in database " + SqlText.name(report.snapshot().database()) + ", "),
        summary -> {
          log.finish(ClusterPage.notChecked(summary));
          output.data(spool::copyTo);
        },
        spool);
  }

  private static ClusterOutput csv(Output output, Spool spool) {
    return new ClusterOutput(
        (report, first) -> CsvReport.writeNamed(report, first, spool.writer()),
        summary -> output.data(spool::copyTo),
        spool);
  }

  private static ClusterOutput sql(Output output, Spool spool) {
    ClusterScript script = new ClusterScript();
    return new ClusterOutput(
        (report, first) -> script.remedies(report, spool.writer()),
        summary ->
            output.data(
                out -> {
                  ClusterScript.start(summary, out);
                  spool.copyTo(out);
                  script.finish(out);
                }),
        spool);
  }

  @Override
  public void close() throws IOException {
    waiting.close();
  }
}
