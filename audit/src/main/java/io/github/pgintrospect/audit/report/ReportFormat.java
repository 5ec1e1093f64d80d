package io.github.pgintrospect.audit.report;

import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.internal.file.WholeFile;
import io.github.pgintrospect.audit.internal.text.MarkdownPage;
import io.github.pgintrospect.audit.internal.text.TerminalPage;
import io.github.pgintrospect.audit.report.internal.CsvReport;
import io.github.pgintrospect.audit.report.internal.ReportPage;
import io.github.pgintrospect.audit.report.internal.html.HtmlReport;
import io.github.pgintrospect.audit.report.internal.json.JsonDocuments;
import io.github.pgintrospect.audit.report.internal.json.SarifReport;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Path;

/**
 * A way to write a {@link Report}.
 *
 * <pre>{@code
 * ReportFormat.CSV.write(Audit.defaults().run(connection), Path.of("access.csv"));
 * }</pre>
 */
public enum ReportFormat {
  // Lambdas, because a method reference would load every format's libraries at start-up.

  /** Findings and a summary of each role, in 80 columns and without colour. */
  TEXT((report, out) -> new ReportPage(report).write(TerminalPage.plain(out))),

  /** One page for a browser, which needs no network: findings, access, roles and sequences. */
  HTML((report, out) -> HtmlReport.write(report, out)),

  /** One row for each role, object and privilege, written as it is worked out. */
  CSV((report, out) -> CsvReport.write(report.model(), report.filter(), out)),

  /** Findings, effective access and the whole snapshot, which {@link SavedReport} reads back. */
  JSON((report, out) -> JsonDocuments.report(report, out)),

  /** The findings as SARIF 2.1.0, each with a fingerprint that is the same in every run. */
  SARIF((report, out) -> SarifReport.write(report, out)),

  /** The remedies of the open findings, as a script for a superuser to review. */
  SQL((report, out) -> report.plan().write(out)),

  /** What {@link #TEXT} says, cut to fit a comment on a pull request. */
  MARKDOWN((report, out) -> new ReportPage(report).write(new MarkdownPage(out)));

  private interface Renderer {
    void write(Report report, Writer out) throws IOException;
  }

  @SuppressWarnings("ImmutableEnumChecker") // The lambdas capture nothing.
  private final Renderer renderer;

  ReportFormat(Renderer renderer) {
    this.renderer = renderer;
  }

  /** Writes a report and flushes. The writer stays open, and should encode UTF-8. */
  public void write(Report report, Writer out) throws IOException {
    renderer.write(report, out);
    out.flush();
  }

  /** Writes a UTF-8 file whole or not at all: a failure leaves an earlier file as it was. */
  public void write(Report report, Path file) throws IOException {
    WholeFile.write(file, out -> write(report, out));
  }
}
