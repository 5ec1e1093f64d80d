package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.cli.connection.Server;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.internal.ReportPage;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "audit",
    description = "Who can do what, and what is wrong with that.",
    sortOptions = false,
    abbreviateSynopsis = true)
final class AuditCommand implements Main.Action {
  @Option(
      names = {"-f", "--format"},
      paramLabel = "FORMAT",
      order = 1,
      description = "text, html, json, csv, markdown, sarif or sql.")
  ReportFormat format = ReportFormat.TEXT;

  @Option(
      names = "--fail-on",
      paramLabel = "SEVERITY",
      order = 3,
      description =
          "Exit with 1 for an open finding of this severity or worse: info, low, medium or high.")
  @Nullable Severity failOn;

  @Option(names = "--url")
  @Nullable String url;

  @Mixin final Scope scope = new Scope();
  @Mixin final Output output;
  private final Console console;

  AuditCommand(Console console) {
    this.console = console;
    output = new Output(console);
  }

  @Override
  public int run() throws IOException, SQLException {
    output.requireWritable();
    Report report;
    try (Connection connection = Server.resolve(url, console.environment()).connect()) {
      report =
          Audit.defaults()
              .withFilter(scope.filter())
              .withProgress(console::progress)
              .run(connection);
    }
    if (format == ReportFormat.TEXT) {
      output.page(new ReportPage(report)::write);
    } else {
      output.data(out -> format.write(report, out));
    }
    return failOn == null || report.openFindings(failOn).isEmpty() ? Main.DONE : Main.FOUND;
  }
}
