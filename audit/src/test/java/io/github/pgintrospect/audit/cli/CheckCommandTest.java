package io.github.pgintrospect.audit.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.policy.Policy;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@PostgresTest
class CheckCommandTest {
  private static final String GUARDED =
      """
      SELECT relname || level FROM pg_class, unnest(ARRAY[' enabled', ' forced']) level
      WHERE relrowsecurity AND (relforcerowsecurity OR level = ' enabled')
      """;

  private Cli cli;
  private Path policy;

  @BeforeEach
  void draft(Database database, @TempDir Path folder) throws Exception {
    cli = Cli.library(database);
    policy = folder.resolve("policy.yaml");
    cli.run("policy", "-o", policy).expect(0);
  }

  @Test
  void startingPolicyPassesUntilTheDatabaseChanges(Database database) throws Exception {
    assertThat(policy).content().contains("lending.*: OWNER");
    assertThat(cli.run("check", policy).expect(0).out()).contains("meets the policy");

    database.execute(
        "GRANT DELETE ON lending.books TO readers; REVOKE INSERT ON lending.loans FROM clerks; ALTER ROLE bo SUPERUSER; ALTER VIEW lending.titles OWNER TO ada");
    assertThat(cli.run("check", policy).expect(1).words())
        .containsSubsequence(
            "4 violations: 2 excess, 2 missing",
            "REVOKE DELETE ON TABLE lending.books FROM readers;",
            "bo has superuser status",
            "Missing access",
            "keeper lacks ownership of table lending.titles",
            "GRANT INSERT ON TABLE lending.loans TO clerks;");
    assertThat(
            cli.run("check", policy, "--role", "kiosk", "-f", "json")
                .expect(0)
                .json()
                .get("violations"))
        .isEmpty();

    database.execute(cli.run("check", policy, "-f", "sql").out());
    cli.run("check", policy).expect(0);
  }

  @Test
  void startingPolicyDoesNotDemandAccessToUnrelatedNewTables(Database database) throws Exception {
    database.execute(
        "CREATE EXTENSION pg_stat_statements; CREATE VIEW shipped AS SELECT 1; GRANT SELECT ON shipped TO PUBLIC; ALTER EXTENSION pg_stat_statements ADD VIEW shipped; CREATE SCHEMA big");
    for (int i = 0; i < 30; i++) {
      database.execute("CREATE TABLE big.t" + i + " (); GRANT SELECT ON big.t" + i + " TO readers");
    }
    cli.run("policy", "-o", policy, "--overwrite").expect(0);
    database.execute("CREATE TABLE public.fresh (); CREATE SCHEMA vault CREATE TABLE keys ()");

    assertThat(policy).content().contains("big.*: SELECT");
    cli.run("check", policy).expect(0);
  }

  @Test
  void allMeansWhatTheServerMeansByIt(Database database) throws Exception {
    Files.writeString(
        policy,
        Files.readString(policy).replace("auditor: {}", "auditor: {tables: {lending.*s: all}}"));
    cli.run("check", policy).expect(1);

    database.execute("GRANT ALL ON ALL TABLES IN SCHEMA lending TO auditor");
    cli.run("check", policy).expect(0);
    database.execute(
        "REVOKE "
            + (database.major() >= 17 ? "MAINTAIN" : "TRIGGER")
            + " ON lending.books FROM auditor");
    cli.run("check", policy).expect(1);
  }

  @Test
  void narrowedStartingPolicyIgnoresTheRest(Database database) throws Exception {
    cli.run(
            "policy",
            "-o",
            policy,
            "--overwrite",
            "--exclude-role",
            "kiosk",
            "--exclude-schema",
            "scratch")
        .expect(0);
    database.execute(
        "GRANT DELETE ON lending.books TO kiosk; GRANT USAGE ON SCHEMA scratch TO ada");

    cli.run("check", policy).expect(0);
  }

  @Test
  void scriptRestoresTheServersAnswersAfterRandomChanges(Database database) throws Exception {
    Connection admin = database.connect();
    Random random = new Random(Long.getLong("seed", 1));
    for (int round = 0; round < Integer.getInteger("rounds", 4); round++) {
      RandomLibrary.change(admin, random);
      cli.run("policy", "-o", policy, "--overwrite").expect(0);
      cli.run("check", policy).expect(0);
      List<String> wanted = Sql.column(admin, RandomLibrary.EFFECTIVE);
      List<String> guarded = Sql.column(admin, GUARDED);

      List<String> changes = RandomLibrary.change(admin, random);
      Cli.Result script = cli.run("check", policy, "-f", "sql");
      String story = Files.readString(policy) + changes + "\n" + script.out();
      if (!wanted.containsAll(Sql.column(admin, RandomLibrary.EFFECTIVE))) {
        assertThat(script.status()).as(story).isEqualTo(1);
      }
      try {
        Sql.execute(admin, script.out());
        // The policy may describe a state in which some granted statement fails.
        String rest = cli.run("check", policy, "-f", "sql").out();
        assertThat(rest.lines().filter(line -> line.matches("(GRANT|REVOKE|ALTER).*")))
            .as(story + rest)
            .isEmpty();
        Sql.execute(admin, rest.replaceAll("(?m)^-- (.*;)$", "$1"));
        Sql.execute(admin, cli.run("check", policy, "-f", "sql").out());
      } catch (SQLException e) {
        throw new AssertionError(story + e.getMessage(), e);
      }

      List<String> restored = Sql.column(admin, RandomLibrary.EFFECTIVE);
      // Only what PUBLIC had out of the box may stay revoked.
      boolean locked = wanted.contains("public routine") && !restored.contains("public routine");
      assertThat(
              wanted.stream()
                  .filter(row -> !restored.contains(row) && !(locked && row.endsWith(" routine"))))
          .as(story)
          .isEmpty();
      assertThat(Sql.column(admin, GUARDED)).as(story).containsAll(guarded);
      assertThat(restored.stream().filter(row -> !wanted.contains(row))).as(story).isEmpty();
      assertThat(cli.run("check", policy).out()).as(story).contains("meets the policy");
    }
  }

  @Test
  void whatPublicHasOutOfTheBoxIsNeverGranted(Database database) throws Exception {
    database.execute(
        """
        CREATE FUNCTION lending.purge() RETURNS int LANGUAGE sql SECURITY DEFINER AS 'SELECT 1';
        REVOKE EXECUTE ON FUNCTION lending.purge FROM PUBLIC;
        REVOKE USAGE ON SCHEMA public FROM PUBLIC;
        ALTER DEFAULT PRIVILEGES FOR ROLE keeper REVOKE EXECUTE ON ROUTINES FROM PUBLIC;
        REVOKE TEMPORARY ON DATABASE\s"""
            + database.name()
            + " FROM PUBLIC");
    cli.run("check", policy).expect(0);

    Files.writeString(
        policy,
        """
        version: 1
        ignore: {roles: [keeper, readers, clerks, bo, kiosk], schemas: [scratch]}
        roles:
          public: {routines: {'*.*': EXECUTE}, database: [CONNECT, TEMP], schemas: {public: USAGE}}
          ada: {member_of: [clerks], routines: {lending.purge: EXECUTE}}
        """);
    String script = cli.run("check", policy, "-f", "sql").expect(1).out();
    assertThat(script.lines().filter(line -> line.startsWith("GRANT")))
        .containsExactly("GRANT EXECUTE ON ROUTINE lending.purge() TO ada;");
  }

  @Test
  void rowSecurityThatWouldLockARoleOutIsLeftToAPerson(Database database) throws Exception {
    String start = Files.readString(policy);
    Files.writeString(
        policy, start.replace("row_security:", "row_security:\n  lending.books: forced"));
    Connection ada = database.connectAs("ada");

    String script = cli.run("check", policy, "-f", "sql").expect(1).out();
    assertThat(script)
        .contains(
            "table lending.books lacks row security (with it ada, clerks, keeper and 2 more would get no rows)");
    database.execute(script);
    assertThat(Sql.number(ada, "SELECT count(*) FROM lending.books")).isEqualTo(2);

    database.execute("CREATE POLICY first ON lending.books USING (id = 1)");
    database.execute(cli.run("check", policy, "-f", "sql").expect(1).out());
    assertThat(Sql.number(ada, "SELECT count(*) FROM lending.books")).isEqualTo(1);
    cli.run("check", policy).expect(0);
  }

  @Test
  void futureObjectsAndAttributesBecomeWhatThePolicySays(Database database) throws Exception {
    Files.writeString(
        policy,
        Files.readString(policy).replaceFirst("(?s)role_attributes:.*", "")
            + """
            role_attributes: {'*': [], a*: login, kiosk: [LOGIN, createdb, NOBYPASSRLS]}
            default_privileges:
              - {for_role: keeper, routines: {PUBLIC: [], clerks: EXECUTE}}
              - {for_role: keeper, in_schema: lend*, tables: {kiosk: INSERT}}
            """);
    database.execute(cli.run("check", policy, "-f", "sql").expect(1).out());
    cli.run("check", policy).expect(0);

    database.execute(
        "SET ROLE keeper; CREATE TABLE lending.t (); CREATE FUNCTION lending.f() RETURNS int LANGUAGE sql AS 'SELECT 1'");
    Connection admin = database.connect();
    assertThat(
            Sql.column(
                admin,
                """
            SELECT concat_ws(' ', rolname, rolcanlogin, rolcreatedb, has_function_privilege(oid, 'lending.f()', 'EXECUTE'),
                             has_table_privilege(oid, 'lending.t', 'SELECT'), has_table_privilege(oid, 'lending.t', 'INSERT'))
            FROM pg_roles WHERE rolname IN ('ada', 'bo', 'kiosk', 'postgres') ORDER BY 1
            """))
        .containsExactly("ada t f t f f", "bo f f f f f", "kiosk t t f f t", "postgres t t t t t");
  }

  @Test
  void aTestOfAMigrationSeesItsOpenTransactionAndListsWhatIsWrong(Database database)
      throws Exception {
    Policy parsed =
        Policy.parse(
            Files.readString(policy)
                + "untrusted: [kiosk]\nignore: {roles: [pg_monitor], schemas: [scratch]}");
    Connection migration = database.connect();
    migration.setAutoCommit(false);
    parsed.assertMetBy(migration);

    Sql.execute(migration, "GRANT USAGE ON SCHEMA lending TO kiosk");
    assertThatThrownBy(() -> parsed.assertMetBy(migration))
        .isInstanceOf(AssertionError.class)
        .hasMessageEndingWith(
            "  - kiosk has USAGE on schema lending\n      REVOKE USAGE ON SCHEMA lending FROM kiosk;");
    Report report = parsed.audit(Audit.defaults(), migration);
    assertThat(report.untrusted()).containsExactly("kiosk");
    assertThatThrownBy(() -> report.assertNoFindings(Severity.MEDIUM))
        .hasMessageContaining("public-create schema scratch");
    assertThat(report.snapshot().toString()).contains(database.name()).hasSizeLessThan(200);
    for (AccessFilter empty :
        List.of(
            AccessFilter.DEFAULT.withSchemas("lendnig"),
            AccessFilter.DEFAULT.withSchemas("scratch"),
            AccessFilter.DEFAULT.withRoles("pg_monitor"))) {
      assertThatThrownBy(() -> parsed.assertMetBy(migration, empty))
          .isInstanceOf(IllegalArgumentException.class);
    }
    assertThatThrownBy(() -> Policy.fromClassPath("nowhere.yaml"))
        .hasMessageContaining("not on the class path");
  }

  @Test
  void closingTheLanguagesLeavesTheUntrustedOnesAlone(Database database) throws Exception {
    Files.writeString(policy, "version: 1\nroles: {public: {languages: {sql: USAGE}}}");
    String script = cli.run("check", policy, "--role", "public", "-f", "sql").out();
    assertThat(script).contains("REVOKE USAGE ON LANGUAGE plpgsql FROM PUBLIC");
    database.execute(script);
    cli.run("check", policy, "--role", "public").expect(0);
  }
}
