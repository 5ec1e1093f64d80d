package io.github.pgintrospect.demo;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.cli.connection.PasswordPrompt;
import io.github.pgintrospect.audit.cli.connection.Server;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.testkit.PostgresServer;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Audits a shop on an embedded server, or the database in the system property {@code db.url}. */
public final class Demo {
  private static final int MOST_FINDINGS = 15;

  private Demo() {}

  /** Takes the path of the HTML report. A failure ends with the command line's exit status. */
  public static void main(String[] args) {
    int status = run(System.getProperty("db.url"), Path.of(args[0]), System.out, System.err);
    if (status != 0) {
      // An exception would have Maven bury the one line that matters.
      System.exit(status);
    }
  }

  static int run(@Nullable String url, Path file, PrintStream out, PrintStream err) {
    try {
      Report report = url == null ? auditShop(out) : audit(url);
      printSummary(report, out);
      ReportFormat.HTML.write(report, file);
      out.printf("%nThe full report, with causes and remedies:%n  %s%n", file.toAbsolutePath());
      return 0;
    } catch (IllegalArgumentException | IOException | SQLException e) {
      err.println("demo: " + String.valueOf(e.getMessage()).replace("--url", "db.url"));
      return e instanceof SQLException ? 3 : 2;
    }
  }

  private static Report auditShop(PrintStream out) throws IOException, SQLException {
    out.println("Starting an embedded PostgreSQL and loading a shop with some planted mistakes.");
    try (PostgresServer server = PostgresServer.start()) {
      String url = Shop.create(server);
      try (Connection connection = DriverManager.getConnection(url, "auditor", "")) {
        out.printf("Connected to %s as auditor.%n%nTyped answers%n", url);
        Shop.printAnswers(connection.unwrap(Introspector.class), out);
        out.printf("%nThe least privileges for two statements that a superuser ran%n");
        Shop.printNeeds(url, out);
        out.printf("%nA rehearsal of a migration, which is rolled back%n");
        Shop.printRehearsal(url, out);
        out.println();
        return Audit.defaults().withDataCheck(true).run(connection);
      }
    }
  }

  /** Connects as the command line does, with its forms of URL and the PG* variables. */
  private static Report audit(String url) throws IOException, SQLException {
    Server server = Server.resolve(url, Map.of(), System.getenv(), System.err::println);
    try (Connection connection = server.connect(server.database(), PasswordPrompt.NOBODY)) {
      return Audit.defaults().run(connection);
    }
  }

  private static void printSummary(Report report, PrintStream out) {
    List<Finding> findings = report.findings();
    out.printf(
        "Audit of %s on PostgreSQL %s: %d finding%s%n",
        SqlText.name(report.snapshot().database()),
        report.snapshot().serverVersion(),
        findings.size(),
        findings.size() == 1 ? "" : "s");
    for (Finding finding : findings.subList(0, Math.min(findings.size(), MOST_FINDINGS))) {
      out.printf("  %-7s %-23s %s%n", finding.severity(), finding.id(), finding.object());
    }
    if (findings.size() > MOST_FINDINGS) {
      out.printf("  and %d more%n", findings.size() - MOST_FINDINGS);
    }
    report
        .gaps()
        .forEach(gap -> out.printf("  Not checked: %s (%s)%n", gap.subject(), gap.reason()));
  }
}
