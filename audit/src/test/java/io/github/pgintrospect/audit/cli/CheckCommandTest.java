package io.github.pgintrospect.audit.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@PostgresTest
class CheckCommandTest {
  private static final List<String> ROLES = List.of("readers", "clerks", "ada", "bo", "kiosk");
  private static final List<String> GRANTS =
      List.of(
          "SELECT ON lending.books",
          "SELECT ON lending.members",
          "SELECT (name) ON lending.members",
          "UPDATE (fines) ON lending.members",
          "ALL ON lending.members",
          "INSERT ON lending.loans",
          "USAGE ON SCHEMA lending",
          "USAGE ON SEQUENCE lending.members_id_seq",
          "EXECUTE ON PROCEDURE lending.renew");

  /** All that the server says of access, with the grant options. */
  private static final String EFFECTIVE =
      """
      WITH r AS (SELECT rolname r FROM pg_roles WHERE NOT rolsuper AND rolname !~ '^pg_' UNION SELECT 'public'),
           o AS (SELECT unnest(ARRAY['', ' WITH GRANT OPTION']) o)
      SELECT concat_ws(' ', r, p || o, c.relname, a.attname)
      FROM r, o, unnest(ARRAY['SELECT', 'INSERT', 'UPDATE']) p, pg_class c JOIN pg_attribute a ON attrelid = c.oid AND attnum > 0
      WHERE c.relnamespace = 'lending'::regnamespace AND relkind = 'r' AND has_column_privilege(r, c.oid, attnum, p || o)
      UNION ALL SELECT r || ' DELETE' || o FROM r, o WHERE has_table_privilege(r, 'lending.members', 'DELETE' || o)
      UNION ALL SELECT concat_ws(' ', rolname, rolcanlogin, rolcreatedb, rolcreaterole, rolreplication, rolbypassrls) FROM pg_roles
      UNION ALL SELECT concat_ws(' ', r, 'inherits', g.rolname) FROM r, pg_roles g WHERE pg_has_role(nullif(r, 'public'), g.oid, 'USAGE')
      UNION ALL SELECT relname || ' of ' || relowner::regrole FROM pg_class WHERE relnamespace = 'lending'::regnamespace
      UNION ALL SELECT concat_ws(' ', defaclrole::regrole, defaclnamespace, defaclobjtype, grantee::regrole, privilege_type, is_grantable)
                FROM pg_default_acl, aclexplode(defaclacl) WHERE grantee <> defaclrole
      UNION ALL SELECT r || ' schema' || o FROM r, o WHERE has_schema_privilege(r, 'lending', 'USAGE' || o)
      UNION ALL SELECT r || ' sequence' || o FROM r, o WHERE has_sequence_privilege(r, 'lending.members_id_seq', 'USAGE' || o)
      UNION ALL SELECT r || ' routine' || o FROM r, o WHERE has_function_privilege(r, 'lending.renew(integer)', 'EXECUTE' || o)
      ORDER BY 1
      """;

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
            "GRANT INSERT ON TABLE lending.loans TO clerks;",
            "keeper lacks ownership of table lending.titles");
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
    for (int round = 0; round < Integer.getInteger("rounds", 5); round++) {
      change(admin, random);
      cli.run("policy", "-o", policy, "--overwrite").expect(0);
      cli.run("check", policy).expect(0);
      List<String> wanted = Sql.column(admin, EFFECTIVE);
      List<String> guarded = Sql.column(admin, GUARDED);

      List<String> changes = change(admin, random);
      Cli.Result script = cli.run("check", policy, "-f", "sql");
      String story = Files.readString(policy) + changes + "\n" + script.out();
      if (!wanted.containsAll(Sql.column(admin, EFFECTIVE))) {
        assertThat(script.status()).as(story).isEqualTo(1);
      }
      try {
        Sql.execute(admin, script.out());
      } catch (SQLException e) {
        throw new AssertionError(story + e.getMessage(), e);
      }

      List<String> restored = Sql.column(admin, EFFECTIVE);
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

  private static String pick(Random random, String... choices) {
    return choices[random.nextInt(choices.length)];
  }

  /** Tries random statements, some of them as an ordinary role, and returns those that ran. */
  private static List<String> change(Connection admin, Random random) throws SQLException {
    List<String> done = new ArrayList<>();
    for (int i = 0; i < 20; i++) {
      String role = ROLES.get(random.nextInt(ROLES.size()));
      String other = ROLES.get(random.nextInt(ROLES.size()));
      String what = GRANTS.get(random.nextInt(GRANTS.size()));
      String sql =
          switch (random.nextInt(17)) {
            case 0 -> "GRANT " + what + " TO " + (random.nextBoolean() ? role : "PUBLIC");
            case 1, 2 -> "GRANT " + what + " TO " + role + " WITH GRANT OPTION";
            case 3, 4 ->
                "SET ROLE "
                    + other
                    + "; GRANT "
                    + what
                    + " TO "
                    + role
                    + (random.nextBoolean() ? " WITH GRANT OPTION" : "");
            case 5, 6 -> "REVOKE " + what + " FROM " + role + " CASCADE";
            case 7 -> "REVOKE " + what + " FROM PUBLIC";
            case 8 -> "GRANT " + other + " TO " + role;
            case 9 -> "REVOKE " + other + " FROM " + role + " CASCADE";
            case 10 -> "GRANT readers TO " + role + " WITH ADMIN OPTION";
            case 11 -> "SET ROLE " + other + "; GRANT readers TO " + role;
            case 12 ->
                "ALTER ROLE "
                    + role
                    + pick(random, " ", " NO")
                    + pick(random, "LOGIN", "CREATEDB", "REPLICATION", "BYPASSRLS");
            case 13 ->
                "ALTER TABLE lending."
                    + pick(random, "books ", "loans ", "members ")
                    + pick(random, "ENABLE", "DISABLE", "FORCE", "NO FORCE")
                    + " ROW LEVEL SECURITY";
            case 14 ->
                "ALTER TABLE lending."
                    + pick(random, "books", "members")
                    + " OWNER TO "
                    + pick(random, "keeper", role);
            default ->
                "ALTER DEFAULT PRIVILEGES FOR ROLE keeper "
                    + pick(random, "", "IN SCHEMA lending ")
                    + pick(
                            random,
                            "GRANT %s TO %s",
                            "GRANT %s TO %s WITH GRANT OPTION",
                            "REVOKE %s FROM %s")
                        .formatted(
                            pick(random, "SELECT ON TABLES", "ALL ON TABLES", "USAGE ON SEQUENCES"),
                            pick(random, role, role, "PUBLIC"));
          };
      try {
        Sql.execute(admin, sql + "; RESET ROLE");
        done.add(sql);
      } catch (SQLException refused) {
        // The last is "no possible grantors", for an administrator who does not inherit.
        assertThat(refused.getSQLState()).isIn("42501", "0LP01", "XX000");
      }
    }
    return done;
  }
}
