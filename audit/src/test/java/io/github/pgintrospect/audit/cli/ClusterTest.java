package io.github.pgintrospect.audit.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.cluster.Cluster;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.lang.ref.WeakReference;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code role} and {@code --all-databases}. */
@PostgresTest
class ClusterTest {
  private static final String HOLDINGS =
      """
      CREATE SCHEMA depot;
      GRANT USAGE ON SCHEMA depot TO giver, goer, taker;
      CREATE TABLE depot.stock (id int, cost int);
      INSERT INTO depot.stock VALUES (1, 1), (2, 2);
      CREATE TABLE depot.secrets (id int);
      GRANT SELECT, UPDATE (cost) ON depot.stock TO giver WITH GRANT OPTION;
      SET ROLE giver;
      GRANT SELECT, UPDATE (cost) ON depot.stock TO goer WITH GRANT OPTION;
      SET ROLE goer;
      GRANT SELECT ON depot.stock TO taker WITH GRANT OPTION;
      GRANT UPDATE (cost) ON depot.stock TO taker;
      RESET ROLE;
      GRANT INSERT ON depot.secrets TO giver WITH GRANT OPTION;
      SET ROLE giver;
      GRANT INSERT (id) ON depot.secrets TO goer, taker;
      RESET ROLE;
      REVOKE GRANT OPTION FOR INSERT ON depot.secrets FROM giver CASCADE;
      REVOKE USAGE ON SCHEMA depot FROM giver;
      ALTER TABLE depot.stock ENABLE ROW LEVEL SECURITY;
      CREATE POLICY anyone ON depot.stock USING (true);
      CREATE POLICY cheap ON depot.stock AS RESTRICTIVE TO goer USING (cost < 2);
      CREATE TABLE depot.diary AS SELECT 1 id;
      ALTER TABLE depot.diary OWNER TO goer;
      CREATE PUBLICATION feed;
      ALTER PUBLICATION feed OWNER TO goer;
      CREATE COLLATION depot.plain FROM "C";
      ALTER COLLATION depot.plain OWNER TO goer;
      CREATE FOREIGN DATA WRAPPER wire;
      ALTER ROLE goer SUPERUSER;
      ALTER FOREIGN DATA WRAPPER wire OWNER TO goer;
      ALTER ROLE goer NOSUPERUSER;
      CREATE SERVER far FOREIGN DATA WRAPPER wire;
      CREATE USER MAPPING FOR goer SERVER far OPTIONS (password 'hush');
      ALTER DEFAULT PRIVILEGES FOR ROLE goer GRANT SELECT ON TABLES TO taker;
      ALTER DEFAULT PRIVILEGES GRANT USAGE ON SEQUENCES TO goer;
      GRANT EXECUTE ON FUNCTION pg_ls_waldir() TO goer;
      """;

  private Cli cli;

  @BeforeEach
  void roles(Database database) throws SQLException {
    database.execute(
        """
        CREATE ROLE goer LOGIN; CREATE ROLE giver; CREATE ROLE taker LOGIN IN ROLE goer; CREATE ROLE team;
        CREATE ROLE onlooker LOGIN; CREATE ROLE boss LOGIN NOINHERIT;
        GRANT team TO goer WITH ADMIN OPTION;
        SET ROLE goer; GRANT team TO boss; RESET ROLE;
        """);
    cli = Cli.on(database, "onlooker");
  }

  /** Runs a script as psql would. */
  private static void apply(String script, Database... databases) throws SQLException {
    String[] parts = script.replace("\\set ON_ERROR_STOP on", "").split("\\\\connect ", -1);
    databases[0].execute(parts[0]);
    for (String part : List.of(parts).subList(1, parts.length)) {
      String[] nameAndSql = part.split("\n", 2);
      for (Database database : databases) {
        if (database.name().equals(nameAndSql[0])) {
          database.execute(nameAndSql[1]);
        }
      }
    }
  }

  @Test
  void scriptsFreeARoleInEveryDatabaseAndOthersKeepWhatItGave(Database database) throws Exception {
    try (Database annex = database.server().createDatabase()) {
      database.execute(
          HOLDINGS
              + "GRANT CREATE ON DATABASE "
              + annex.name()
              + " TO goer WITH GRANT OPTION; SET ROLE goer; GRANT CREATE ON DATABASE "
              + annex.name()
              + " TO boss");
      annex.execute(
          HOLDINGS
              + """
          CREATE VIEW depot.costs AS TABLE depot.stock;
          CREATE VIEW depot.leak AS TABLE depot.secrets;
          GRANT SELECT ON depot.costs, depot.leak TO taker;
          ALTER VIEW depot.costs OWNER TO goer;
          ALTER VIEW depot.leak OWNER TO goer
          """);
      assertThat(cli.run("role", "goer").expect(0).words())
          .containsSubsequence(
              "inherits from team",
              "SELECT on table depot.stock",
              "taker can SET ROLE to it",
              "postgres is a superuser",
              "What stops DROP ROLE",
              "grant on database " + annex.name(),
              "owns collation depot.plain",
              "owns default acl",
              "owns publication feed",
              "owns user mapping",
              "pg_ls_waldir",
              "policy cheap on depot.stock",
              "In database " + annex.name())
          .doesNotContain("depot.costs", "hush");
      assertThat(cli.run("role", "goer", "--all-databases").expect(0).words())
          .contains("owns view depot.costs", "goer_heir");

      apply(
          cli.run("role", "goer", "--all-databases", "-f", "sql").expect(0).out(), database, annex);
      assertThat(cli.run("role", "goer", "-f", "json").json().get("droppable").asBoolean())
          .isTrue();
      database.execute("DROP ROLE goer");

      Connection taker = annex.connectAs("taker");
      Sql.execute(taker, "UPDATE depot.stock SET cost = cost; GRANT SELECT ON depot.stock TO boss");
      assertThat(
              Sql.column(taker, "SELECT id FROM depot.stock UNION ALL SELECT id FROM depot.costs"))
          .containsExactly("1", "1");
      assertThatThrownBy(() -> Sql.execute(taker, "TABLE depot.leak"))
          .hasMessageContaining("permission denied for table secrets");
      Connection admin = database.connect();
      assertThat(Sql.number(admin, "SELECT count(*) FROM depot.diary")).isEqualTo(1);
      assertThat(
              Sql.bool(
                  admin,
                  "SELECT pg_has_role('boss', 'team', 'MEMBER') AND has_database_privilege('boss', ?, 'CREATE') AND NOT has_schema_privilege('giver', 'depot', 'USAGE')",
                  annex.name()))
          .isTrue();
      assertThat(
              Sql.bool(
                  admin,
                  "SELECT has_table_privilege('giver', 'depot.secrets', 'INSERT') AND NOT has_table_privilege('giver', 'depot.secrets', 'INSERT WITH GRANT OPTION') AND has_column_privilege('taker', 'depot.secrets', 'id', 'INSERT')"))
          .isTrue();
      database.execute("DROP OWNED BY goer_heir");
    }
  }

  @Test
  void aNamedHeirGetsTheObjectsAlsoWhereGrantorsHaveBecomeSuperusers(Database database)
      throws Exception {
    database.execute(HOLDINGS + "ALTER ROLE goer SUPERUSER; ALTER ROLE giver SUPERUSER");
    database.execute(cli.run("role", "goer", "--reassign-to", "boss", "-f", "sql").expect(0).out());
    database.execute("DROP ROLE goer");

    assertThat(
            Sql.number(
                database.connectAs("onlooker"),
                "SELECT count(*) FROM pg_tables WHERE tableowner = 'boss'"))
        .isEqualTo(1);
    assertThat(
            Sql.bool(database.connect(), "SELECT rolsuper FROM pg_roles WHERE rolname = 'giver'"))
        .isTrue();
    assertThat(cli.run("role", "postgres", "-f", "sql").expect(0).out())
        .contains("can never be dropped")
        .doesNotContain("OWNED");
    cli.run("role", "goer").refused(2, "goer does not exist");
  }

  @Test
  void whoeverIsSaidToReachARoleCan(Database database) throws Exception {
    database.execute(
        "CREATE ROLE vault; GRANT vault TO team WITH ADMIN OPTION; ALTER ROLE onlooker CREATEROLE"
            + (database.major() >= 16
                ? "; GRANT vault TO team WITH SET false, INHERIT false"
                : ""));
    Set<String> said = new HashSet<>();
    cli.run("role", "vault", "-f", "json")
        .json()
        .at("/answer/reachedBy")
        .forEach(reach -> said.add(reach.at("/chain/0").asText()));

    database.execute("CREATE ROLE stranger LOGIN");
    for (String login : List.of("goer", "taker", "boss", "onlooker", "stranger")) {
      Connection connection = database.connectAs(login);
      connection.setAutoCommit(false);
      boolean became = false;
      for (String first : List.of("", "GRANT vault TO %s;", "SET ROLE team; GRANT vault TO %s;")) {
        try {
          Sql.execute(connection, first.formatted(login) + "SET ROLE vault");
          became = true;
        } catch (SQLException refused) {
          assertThat(refused.getSQLState()).isIn("42501", "XX000");
        }
        connection.rollback();
      }
      assertThat(said.contains(login)).as(login).isEqualTo(became);
    }
  }

  @Test
  void everyDatabaseIsAuditedOrListedAsNotChecked(Database database, @TempDir Path folder)
      throws Exception {
    try (Database annex = database.server().createDatabase();
        Database closed = database.server().createDatabase()) {
      annex.execute(
          "CREATE SCHEMA depot CREATE TABLE stock (id int); GRANT USAGE ON SCHEMA depot TO PUBLIC; GRANT ALL ON depot.stock TO PUBLIC");
      closed.execute("REVOKE CONNECT ON DATABASE " + closed.name() + " FROM PUBLIC");

      Cli.Result text = all("--fail-on", "high").expect(1);
      assertThat(text.words())
          .containsSubsequence(
              "1 database not checked",
              "database " + closed.name() + ":",
              "permission denied",
              "Database " + annex.name(),
              "depot.stock");
      JsonNode json = all("-f", "json", "--schema", "depot").expect(0).json();
      assertThat(json.at("/databases/0/report/snapshot/database").asText()).isEqualTo(annex.name());
      assertThat(json.at("/notChecked/0/database").asText()).isEqualTo(closed.name());
      assertThat(json.get("leftOut").toString()).contains(database.name());
      assertThat(all("-f", "csv", "--schema", "depot").expect(0).out())
          .startsWith("database,role,")
          .contains(annex.name() + ",public,table,depot,stock");
      assertThat(all("-f", "sarif", "--schema", "depot").json().at("/runs/0").toString())
          .contains("database/" + annex.name(), "Not checked: database " + closed.name());
      all("--schema", "dpot").refused(2, "No schema matches dpot");
      all("-f", "html").refused(2, "--output DIRECTORY");

      all("-f", "json", "-o", folder.resolve("reports"), "--schema", "depot").expect(0);
      assertThat(folder.resolve("reports/summary.json")).content().contains(closed.name());
      Cli.on(annex, "onlooker")
          .run("diff", folder.resolve("reports/" + annex.name() + ".json"))
          .expect(0);

      annex.execute("DROP TABLE depot.stock");
      all("--fail-on", "high", "--schema", "depot").expect(3);
      all("--fail-on", "high", "--schema", "depot", "--exclude-database", closed.name()).expect(0);
    }
  }

  @Test
  void aReportIsLetGoBeforeTheNextDatabaseIsRead(Database database) throws Exception {
    List<String> names = new ArrayList<>();
    List<WeakReference<Snapshot>> earlier = new ArrayList<>();
    try (Database annex = database.server().createDatabase();
        Database last = database.server().createDatabase()) {
      Cluster.Connector connector =
          name -> {
            System.gc();
            assertThat(earlier).allMatch(snapshot -> snapshot.refersTo(null));
            return Stream.of(database, annex, last)
                .filter(each -> each.name().equals(name))
                .findFirst()
                .orElseThrow(() -> new SQLException("not part of this test"))
                .connect();
          };
      Connection home = annex.connect();
      Cluster.of(home, connector)
          .audit(
              Audit.defaults(),
              report -> {
                names.add(report.snapshot().database());
                earlier.add(new WeakReference<>(report.snapshot()));
                // As an idle session's timeout would.
                home.close();
              });

      assertThat(names).isSorted().containsOnly(database.name(), annex.name(), last.name());
    }
  }

  @Test
  void aFindingAboutTheServerCountsOnceAndHasOneRemedy(Database database) throws Exception {
    try (Database annex = database.server().createDatabase()) {
      for (Database each : List.of(database, annex)) {
        each.execute("CREATE SCHEMA depot; GRANT CREATE ON SCHEMA depot TO PUBLIC");
      }
      database.execute("CREATE ROLE root SUPERUSER ROLE boss");

      JsonNode json = all("-f", "json", "--schema", "depot").expect(0).json();
      assertThat(json.get("databases")).hasSize(2);
      List<String> listed = new ArrayList<>();
      for (JsonNode each : json.get("databases")) {
        each.at("/report/findings").forEach(finding -> listed.add(finding.get("object").asText()));
      }
      assertThat(listed).filteredOn("boss"::equals).hasSize(2);
      assertThat(json.get("openFindings").asInt())
          .isEqualTo(listed.stream().distinct().count() + 1);
      assertThat(all("-f", "csv", "--schema", "depot").out())
          .containsOnlyOnce("database,role,")
          .contains(database.name() + ",boss,schema", annex.name() + ",boss,schema");

      String script = all("-f", "sql", "--schema", "depot").expect(0).out();
      assertThat(script).containsOnlyOnce("REVOKE root FROM boss");
      apply(script, database, annex);
      assertThat(all("-f", "sarif", "--schema", "depot").json().at("/runs/0/results").toString())
          .doesNotContain("public-create");
    }
  }

  @Test
  void inRandomCatalogsARoleCanBeDroppedAndOnlyItsMembersNotice(Database database)
      throws Exception {
    Cli.library(database);
    Connection admin = database.connect();
    Random random = new Random(Long.getLong("seed", 1));
    for (int round = 0; round < Integer.getInteger("rounds", 4); round++) {
      String story = "" + RandomLibrary.change(admin, random) + RandomLibrary.change(admin, random);
      String role = RandomLibrary.ROLES.get(random.nextInt(RandomLibrary.ROLES.size()));
      String members =
          Sql.text(
              admin,
              "SELECT string_agg(rolname, '|') FROM pg_roles WHERE NOT rolsuper AND pg_has_role(oid, ?::name, 'MEMBER')",
              role);
      Predicate<String> others =
          row -> !row.matches("(" + members + ") .*|.* (of|" + role + ") .*");
      List<String> before =
          Sql.column(admin, RandomLibrary.EFFECTIVE).stream().filter(others).toList();

      String script = cli.run("role", role, "-f", "sql").expect(0).out();
      try {
        Sql.execute(admin, script + "DROP ROLE " + role);
      } catch (SQLException e) {
        throw new AssertionError(story + script + e.getMessage(), e);
      }
      assertThat(Sql.column(admin, RandomLibrary.EFFECTIVE))
          .filteredOn(others)
          .as(story + script)
          .containsExactlyElementsOf(before);
      Sql.execute(admin, "CREATE ROLE " + role);
    }
  }

  private Cli.Result all(Object... options) {
    return cli.run(
        Stream.concat(Stream.of("audit", "--all-databases"), Stream.of(options)).toArray());
  }
}
