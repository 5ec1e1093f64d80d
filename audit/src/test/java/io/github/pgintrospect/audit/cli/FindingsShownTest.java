package io.github.pgintrospect.audit.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.audit.Acceptance;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.SavedReport;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.io.StringWriter;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@PostgresTest
class FindingsShownTest {
  private static final String CLOSED = "REVOKE CREATE ON SCHEMA public FROM PUBLIC; ";

  @Test
  void aSavedReportKeepsItsUntrustedRoles(Database db, @TempDir Path folder) throws Exception {
    db.execute(CLOSED + "CREATE ROLE anon; CREATE ROLE guest; CREATE TABLE keys (token text)");
    Cli cli = Cli.on(db, "postgres");
    Path saved = folder.resolve("saved.json");
    cli.run("audit", "--untrusted", "Guest").refused(2, "\"Guest\" does not exist", "mean guest?");
    cli.run("audit", "--untrusted", "guest", "--output", saved).expect(0);
    assertThat(Cli.offline().run("audit", "--from", saved).words())
        .contains("Untrusted roles: anon (by default), guest");
    assertThat(SavedReport.read(saved).audit().untrusted()).containsExactly("anon", "guest");

    db.execute("GRANT SELECT ON keys TO guest");
    assertThat(cli.run("diff", saved).expect(1).words())
        .contains("HIGH: table public.keys", "secrets: token");
    cli.run("audit", "--fail-on", "low").expect(0);
  }

  @Test
  void oneGrantIsShownOnceAndKeepsAFindingForEachObject(Database db) throws Exception {
    db.execute(
        CLOSED
            + """
        CREATE ROLE lead; CREATE TABLE t (); CREATE TABLE t2 (); CREATE TABLE other ();
        GRANT SELECT ON t, t2 TO lead WITH GRANT OPTION; GRANT INSERT ON other TO lead WITH GRANT OPTION
        """);
    Cli cli = Cli.on(db, "postgres");
    for (String format : List.of("text", "markdown")) {
      assertThat(cli.run("audit", "--format", format).words())
          .containsOnlyOnce("MEDIUM: table public.t")
          .contains(
              "public.t and 1 more", "The same goes for public.t2.", "MEDIUM: table public.other");
    }
    Report report = Audit.defaults().run(db.connect());
    assertThat(report)
        .hasToString("Audit of " + db.name() + ": 4 open findings (3 medium, 1 info)");
    assertThat(report.findings().get(1).toString())
        .startsWith("MEDIUM grant-option table public.t: A role that");
  }

  @Test
  void aPolicyKeepsItsLineBreaksInADiff(Database db, @TempDir Path folder) throws Exception {
    db.execute(
        "CREATE TABLE a (n int); CREATE TABLE b (n int); CREATE POLICY p ON a USING (n > 0)");
    Cli cli = Cli.on(db, "postgres");
    Path saved = folder.resolve("saved.json");
    cli.run("audit", "--output", saved).expect(0);
    db.execute("ALTER POLICY p ON a USING (n IN (SELECT n FROM b))");
    for (String format : List.of("text", "markdown")) {
      assertThat(cli.run("diff", saved, "--format", format).out())
          .containsPattern("\n +FROM public.b")
          .doesNotContain("U+000A");
    }
  }

  @Test
  void anAuditOfASnapshotWithoutStructureSaysSo(Database db) throws SQLException {
    db.execute("CREATE TABLE t ()");
    Snapshot bare =
        Introspector.of(db.connect())
            .access()
            .snapshot(SnapshotOptions.defaults().withStructure(false));
    assertThat(Audit.defaults().run(bare).gaps())
        .extracting(Gap::kind)
        .containsExactly(
            Gap.Kind.STRUCTURE, Gap.Kind.CLIENT_AUTHENTICATION, Gap.Kind.PASSWORD_STORAGE);
  }

  @Test
  void theScriptLeavesTheGrantOfAnAcceptedFinding(Database db) throws Exception {
    db.execute("GRANT CREATE ON SCHEMA public TO PUBLIC; CREATE ROLE app LOGIN");
    Report report =
        Audit.defaults()
            .run(db.connect())
            .accepting(List.of(new Acceptance("public-create", "public", "a sandbox")));
    StringWriter script = new StringWriter();
    ReportFormat.SQL.write(report, script);
    assertThat(script.toString())
        .contains("writable-search-path", "-- REVOKE CREATE")
        .doesNotContain("\nREVOKE");
  }

  @Test
  void oneGrantOnPartitionedTablesIsShownOnce(Database db) throws Exception {
    db.execute(
        CLOSED
            + """
        CREATE TABLE a (n int) PARTITION BY LIST (n); CREATE TABLE b (n int) PARTITION BY LIST (n);
        CREATE TABLE a1 PARTITION OF a DEFAULT; CREATE TABLE b1 PARTITION OF b DEFAULT;
        CREATE TABLE b2 PARTITION OF b FOR VALUES IN (2);
        GRANT SELECT ON ALL TABLES IN SCHEMA public TO PUBLIC
        """);
    assertThat(Cli.on(db, "postgres").run("audit").words())
        .containsOnlyOnce("HIGH:")
        .contains("The same goes for public.b.");
  }
}
