package io.github.pgintrospect.audit.drift;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.Definition;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.SavedReport;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each test changes the clinic's database in a transaction, which is rolled back. */
@PostgresTest
class DefinitionDriftTest {
  private static final Path FILES = Path.of("src/test/resources/io/github/pgintrospect/audit");
  private static Connection admin;
  private static Snapshot original;

  @BeforeAll
  static void load(Database database) throws Exception {
    admin = database.connect();
    Sql.execute(admin, Files.readString(FILES.resolve("drift/clinic.sql")));
    original = snapshot();
    admin.setAutoCommit(false);
  }

  @AfterEach
  void undo() throws SQLException {
    admin.rollback();
  }

  private static Snapshot snapshot() throws SQLException {
    return Introspector.of(admin)
        .access()
        .snapshot(SnapshotOptions.defaults().withSequenceDetails(false));
  }

  private static Snapshot after(String sql) throws SQLException {
    Sql.execute(admin, sql);
    return snapshot();
  }

  private static List<String> changes(Snapshot older, Snapshot newer) {
    return Drift.between(older, newer).changes().stream()
        .map(change -> change.subject() + ": " + change.description())
        .toList();
  }

  private static List<String> lines(Snapshot snapshot) {
    return snapshot.definitions().stream()
        .map(
            each ->
                each.kind()
                    + " "
                    + each.object()
                    + " "
                    + each.name()
                    + " "
                    + each.facts()
                    + " "
                    + each.hash()
                    + ";")
        .toList();
  }

  @Test
  void eachChangedDefinitionIsNamed() throws SQLException {
    List<String[]> cases =
        """
        CREATE OR REPLACE FUNCTION heads(w int) RETURNS boolean LANGUAGE sql STABLE AS 'SELECT true' | routine public.heads(integer): its body changed; public.may_see(integer, boolean) calls it
        CREATE OR REPLACE FUNCTION may_see(w int, strictly boolean DEFAULT false) RETURNS boolean LANGUAGE plpgsql STABLE AS 'BEGIN RETURN public.heads(w); END' | its body changed; policy own
        ALTER FUNCTION may_see IMMUTABLE | gained IMMUTABLE; policy own on public.visits runs it
        CREATE OR REPLACE FUNCTION total() RETURNS numeric LANGUAGE sql SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS 'SELECT sum(fee) FROM public.visits' | its body changed; it is SECURITY DEFINER
        CREATE OR REPLACE FUNCTION stamp() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN OLD; END' | public.stamp(): its body changed; trigger
        ALTER VIEW plain RESET (security_barrier) | table public.plain: lost security_barrier
        ALTER VIEW plain SET (check_option = cascaded) | check_option was local, is now cascaded
        DROP TRIGGER stamped ON visits; CREATE TRIGGER stamped BEFORE INSERT OR UPDATE OF fee ON visits FOR EACH ROW WHEN (NEW.fee > 9) EXECUTE FUNCTION stamp('a') | its condition or arguments changed
        ALTER TABLE visits DISABLE TRIGGER stamped | table public.visits: trigger stamped: gained DISABLE
        CREATE TRIGGER spy AFTER DELETE ON log EXECUTE FUNCTION stamp() | gained trigger spy (event AFTER DELETE; routine public.stamp)
        CREATE OR REPLACE RULE copied AS ON INSERT TO wards DO ALSO UPDATE log SET note = NEW.head WHERE id = NEW.ward | rule copied: its condition or action changed
        CREATE FUNCTION hook() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN END'; CREATE EVENT TRIGGER watch ON sql_drop EXECUTE FUNCTION hook() | gained event trigger watch
        ALTER PUBLICATION feed ADD TABLE visits | publication feed: gained table public.visits
        CREATE PUBLICATION everything FOR ALL TABLES | gained publication everything (ALL TABLES
        ALTER ROLE nurse VALID UNTIL 'infinity' | role nurse: lost VALID UNTIL (2031-05-01 10:00:00 UTC)
        ALTER ROLE nurse SET session_replication_role = replica | role nurse: gained session_replication_role (replica)
        """
            .lines()
            .map(line -> line.split(" \\| ", 2))
            .toList();
    for (String[] each : cases) {
      Sql.execute(admin, each[0]);
    }
    List<String> changes = changes(original, snapshot());
    cases.forEach(each -> assertThat(changes).as(each[0]).anyMatch(line -> line.contains(each[1])));
  }

  @Test
  void everySmallEditOfAViewIsSeen() throws SQLException {
    List<String> queries =
        Stream.of(
                "id FROM visits",
                "ward FROM visits",
                "id FROM ONLY visits",
                "id FROM log",
                "DISTINCT id FROM visits",
                "id FROM visits LIMIT 1",
                "id FROM visits LIMIT 2",
                "id FROM visits OFFSET 1",
                "id FROM visits ORDER BY 1 LIMIT 1",
                "id FROM visits ORDER BY 1 DESC LIMIT 1",
                "id FROM visits WHERE stage = 'seen'",
                "id FROM visits WHERE stage = 'billed'",
                "id FROM visits WHERE stage <> 'seen'",
                "id FROM visits WHERE stage = ANY ('{seen}')",
                "id FROM visits WHERE stage = ALL ('{seen}')",
                "id FROM visits WHERE stage = ANY ('{billed}')",
                "id FROM visits WHERE note = CURRENT_USER",
                "id FROM visits WHERE note = SESSION_USER",
                "id FROM visits WHERE note IS NULL",
                "id FROM visits WHERE note IS NOT NULL",
                "id FROM visits WHERE id > 1 AND fee > 1",
                "id FROM visits WHERE id > 1 OR fee > 1",
                "id FROM visits WHERE tableoid = 'log'::regclass",
                "id FROM visits WHERE tableoid = 'wards'::regclass",
                "id FROM visits WHERE (id, ward) < (1, 2)",
                "id FROM visits WHERE (id, ward) > (1, 2)",
                "id FROM visits JOIN wards USING (ward)",
                "id FROM visits LEFT JOIN wards USING (ward)",
                "a.id FROM log a, log b",
                "b.id FROM log a, log b",
                "id FROM log a WHERE EXISTS (SELECT FROM log b WHERE b.id = a.id)",
                "id FROM log a WHERE EXISTS (SELECT FROM log b WHERE b.id = b.id)",
                "id FROM log UNION SELECT 1",
                "id FROM log UNION ALL SELECT 1",
                "id FROM log EXCEPT SELECT 1",
                "min(id) FROM log",
                "max(id) FROM log",
                "max(id) FROM log GROUP BY note",
                "a FROM (VALUES (1, 2)) v (a, b)",
                "b FROM (VALUES (1, 2)) v (a, b)",
                "a FROM (VALUES (1, 2), (3, 4)) v (a, b)")
            .toList();
    for (int i = 0; i < queries.size(); i++) {
      Sql.execute(admin, "CREATE VIEW edit_" + i + " (x) AS SELECT " + queries.get(i));
    }
    Snapshot before = snapshot();
    assertThat(
            before.definitions().stream()
                .filter(each -> String.valueOf(each.object()).contains("edit_"))
                .map(Definition::hash))
        .hasSameSizeAs(queries)
        .doesNotContainNull()
        .doesNotHaveDuplicates();
    assertThat(
            changes(before, after("CREATE OR REPLACE VIEW edit_10 (x) AS SELECT id FROM visits")))
        .containsExactly("table public.edit_10: its query changed");
  }

  /** The file was written from PostgreSQL 13, and stored reports hold such hashes. */
  @Test
  void everyServerGivesTheHashesOfAnOldOne() throws Exception {
    assertThat(lines(original))
        .containsExactlyElementsOf(Files.readAllLines(FILES.resolve("drift/clinic-on-13.txt")));
    assertThat(original.definitions()).extracting(Definition::hash).doesNotContainNull();
  }

  /** A restore runs what the server printed, with new OIDs and without dropped columns. */
  @Test
  void restoredDefinitionsAreTheSame() throws Exception {
    List<String> printed =
        Sql.column(
            admin,
            """
            SELECT format('CREATE OR REPLACE VIEW %s %s AS %s', oid::regclass,
                          'WITH (' || array_to_string(reloptions, ',') || ')', pg_get_viewdef(oid))
            FROM pg_class WHERE relkind = 'v' AND relnamespace = 'public'::regnamespace
            """);
    Sql.execute(
        admin,
        "DROP PUBLICATION feed; DROP SCHEMA public CASCADE; DROP ROLE nurse; CREATE SCHEMA public");
    Sql.execute(
        admin,
        Files.readString(FILES.resolve("drift/clinic.sql"))
            .replace("gone int, ", "")
            .replace("ALTER TABLE visits DROP COLUMN gone;", ""));
    assertThat(printed).hasSize(8);
    assertThat(lines(after(String.join("", printed)))).containsExactlyElementsOf(lines(original));
  }

  @Test
  void policyThatAnotherVersionPrintsDifferentlyIsTheSame(@TempDir Path folder) throws Exception {
    Path file = folder.resolve("older.json");
    ReportFormat.JSON.write(Audit.defaults().run(original), file);
    int major = original.serverMajor();
    Files.writeString(
        file,
        Files.readString(file)
            .replace("public.may_see(ward)", "public.may_see(visits.ward)")
            .replace("\"serverMajor\":" + major, "\"serverMajor\":" + (major == 14 ? 15 : 14)));
    Snapshot older = SavedReport.read(file).snapshot();

    assertThat(Files.readString(file))
        .contains("may_see(visits.ward)")
        .doesNotContain("sum(fee)", "RETURN NEW");
    assertThat(changes(older, original)).isEmpty();
    assertThat(changes(older, after("ALTER POLICY own ON visits USING (may_see(id))")))
        .singleElement()
        .asString()
        .contains("USING of policy own");
  }

  @Test
  void parsedBodiesAndRowFiltersAreCompared() throws SQLException {
    assumeTrue(original.serverMajor() >= 15, "row filters came with PostgreSQL 15");
    String both =
        """
        CREATE OR REPLACE FUNCTION heads(w int) RETURNS boolean STABLE RETURN w = %1$s;
        ALTER PUBLICATION feed SET TABLE wards (ward) WHERE (ward = %1$s)
        """;
    assertThat(changes(after(both.formatted(1)), after(both.formatted(2))))
        .containsExactly(
            "routine public.heads(integer): its body changed; public.may_see(integer, boolean) calls it",
            "publication feed: table public.wards: its row filter changed");
  }

  @Test
  void whatDecidesNoAccessIsNoDrift() throws SQLException {
    Drift drift =
        Drift.between(
            original,
            after(
                """
        CREATE OR REPLACE FUNCTION twice(n int) RETURNS int LANGUAGE sql AS 'SELECT 2 * n';
        CREATE OR REPLACE VIEW locking AS SELECT l.id /* the same */ FROM log AS l FOR UPDATE SKIP LOCKED;
        ALTER ROLE postgres VALID UNTIL 'infinity'
        """));
    assertThat(drift.changes()).isEmpty();
    assertThat(drift.drifted()).isFalse();
  }

  @Test
  void customSettingIsWatchedWithoutItsValue() throws SQLException {
    Snapshot first = after("ALTER ROLE nurse SET clinic.pin = 'zq41'");
    assertThat(changes(original, first))
        .containsExactly("role nurse: gained clinic.pin (value withheld)");
    assertThat(Drift.between(first, snapshot()).gaps())
        .noneMatch(gap -> gap.reason().contains("clinic.pin"));
    // Within one transaction, what is stored is the same for any value.
    assertThat(lines(after("ALTER ROLE nurse SET clinic.pin = 'zq42'")))
        .isEqualTo(lines(first))
        .noneMatch(line -> line.contains("zq4"));

    admin.rollback();
    Snapshot second = after("ALTER ROLE nurse SET clinic.pin = 'zq43'");
    assertThat(changes(first, second))
        .containsExactly(
            "role nurse: its settings were stored anew, so clinic.pin may have another value");
    assertThat(Drift.between(second, after("ALTER ROLE nurse RESET statement_timeout")).gaps())
        .anyMatch(gap -> gap.reason().contains("clinic.pin"));
  }

  @Test
  void earlierReportsSayWhatTheyLack() throws Exception {
    for (String file : List.of("cli/report-v1.json", "cli/report-v2.json")) {
      SavedReport saved = SavedReport.read(FILES.resolve(file));
      assertThat(saved.audit().gaps())
          .extracting(Gap::kind)
          .contains(Gap.Kind.CLIENT_AUTHENTICATION, Gap.Kind.PASSWORD_STORAGE);
      Drift drift = Drift.between(saved.snapshot(), original);
      assertThat(drift.gaps())
          .extracting(Gap::kind)
          .contains(Gap.Kind.DEFINITIONS, Gap.Kind.CLIENT_AUTHENTICATION);
      assertThat(drift.changes()).noneMatch(change -> change.description().contains("publication"));
      assertThat(drift.newFindings())
          .noneMatch(finding -> finding.id().equals("trust-authentication"));
    }
  }
}
