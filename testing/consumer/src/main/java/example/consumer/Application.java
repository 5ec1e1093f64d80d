package example.consumer;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.policy.Policy;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.SavedReport;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;

/** Uses the driver, the API and the audit, and writes its reports to the working folder. */
public final class Application {
  private Application() {}

  /** Takes a {@code jdbc:pgintrospect:} URL. */
  public static void main(String[] arguments) throws SQLException, IOException {
    System.out.println("module " + Introspector.class.getModule().getName());
    try (Connection connection = DriverManager.getConnection(arguments[0]);
        Statement statement = connection.createStatement()) {
      statement.execute("CREATE TABLE note (id serial); GRANT SELECT ON note TO PUBLIC");
      Introspector pg = connection.unwrap(Introspector.class);
      for (int i = 0; i < 2; i++) {
        System.out.println("public " + pg.privileges().forPublic().onTable("note").granted());
        connection.getMetaData().getColumns(null, "public", "note", null).close();
      }
      System.out.println("hits " + pg.cacheStatistics().hits());
      audit(connection);
    }
  }

  private static void audit(Connection connection) throws SQLException, IOException {
    Report report = Audit.defaults().run(connection);
    for (ReportFormat format : ReportFormat.values()) {
      format.write(report, Path.of("report." + format));
    }
    Report again = SavedReport.read(Path.of("report.JSON")).audit();
    System.out.println("same findings " + again.findings().equals(report.findings()));

    Path policy = Path.of("policy.yaml");
    try (Writer out = Files.newBufferedWriter(policy)) {
      Policy.draft(report.model(), report.filter(), out);
    }
    System.out.println("violations " + Policy.read(policy).check(report.model()));
  }
}
