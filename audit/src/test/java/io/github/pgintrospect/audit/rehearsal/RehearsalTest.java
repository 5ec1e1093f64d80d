package io.github.pgintrospect.audit.rehearsal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.audit.policy.Policy;
import io.github.pgintrospect.audit.policy.Violation;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@PostgresTest
class RehearsalTest {
  private static final String STATE =
      """
      SELECT concat_ws(' ', (SELECT count(*) FROM pg_class), (SELECT count(*) FROM pg_roles),
        (SELECT count(*) FROM inn.rooms), (SELECT last_value FROM inn.tickets), current_user,
        current_setting('search_path'), current_setting('lock_timeout'),
        (SELECT count(*) FROM pg_prepared_statements WHERE from_sql),
        (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'))
      """;

  private static Database db;
  private static Connection admin;
  private static String state;
  @TempDir Path folder;

  @BeforeAll
  static void create(Database database) throws SQLException {
    db = database;
    admin = db.connect();
    Sql.execute(
        admin,
        """
        CREATE ROLE host LOGIN; CREATE ROLE guest LOGIN; CREATE ROLE porter;
        CREATE ROLE landlord LOGIN IN ROLE host, porter;
        CREATE SCHEMA inn AUTHORIZATION host;
        ALTER ROLE host SET search_path = inn;
        SET ROLE host;
        CREATE TABLE inn.rooms (id int PRIMARY KEY, name text);
        CREATE TABLE inn.stays (room int REFERENCES inn.rooms INITIALLY DEFERRED);
        CREATE VIEW inn.free AS SELECT id FROM inn.rooms;
        CREATE TYPE inn.meal AS ENUM ('tea');
        CREATE SEQUENCE inn.tickets;
        CREATE FUNCTION inn.rewind() RETURNS bigint LANGUAGE sql AS $$SELECT setval('inn.tickets', 77)$$;
        CREATE FUNCTION inn.on_key() RETURNS trigger LANGUAGE plpgsql
          AS 'BEGIN PERFORM inn.rewind(); RETURN NULL; END';
        CREATE FUNCTION inn.run(code text) RETURNS void LANGUAGE plpgsql AS 'BEGIN EXECUTE code; END';
        CREATE TABLE inn.keys (n int);
        CREATE TRIGGER t AFTER INSERT ON inn.keys EXECUTE FUNCTION inn.on_key();
        CREATE VIEW inn.rewinding AS SELECT setval('inn.tickets', 78);
        GRANT USAGE ON SCHEMA inn TO guest;
        GRANT SELECT ON inn.free TO guest;
        GRANT SELECT, INSERT ON inn.rooms TO guest;
        RESET ROLE;
        """);
    state = Sql.text(admin, STATE);
  }

  @AfterEach
  void theDatabaseAndTheSessionAreAsTheyWere() throws SQLException {
    assertThat(Sql.text(admin, STATE)).isEqualTo(state);
  }

  private static Rehearsal as(String role, String sql) {
    return Rehearsal.ofSql(sql).as(role).withBusyAllowed(true);
  }

  private static Answer answer(String sql) throws IOException, SQLException {
    return as("host", sql).run(admin).answer();
  }

  private Path write(String name, String text) throws IOException {
    Files.createDirectories(folder.resolve(name).getParent());
    return Files.writeString(folder.resolve(name), text);
  }

  @Test
  void aFilesOwnTransactionsMeanWhatTheyWould() throws IOException, SQLException {
    Answer answer =
        answer(
            """
            BEGIN; CREATE TABLE a (); ROLLBACK;
            START TRANSACTION; SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
            CREATE TABLE a (); SAVEPOINT s; DROP TABLE a; ROLLBACK TO s; RELEASE s;
            SET LOCAL search_path = nowhere; CREATE TEMP TABLE scratch () ON COMMIT DROP;
            INSERT INTO inn.stays VALUES (1); INSERT INTO inn.rooms VALUES (1);
            COMMIT AND CHAIN;
            CREATE TEMP TABLE scratch (); ALTER TABLE stays ADD n int; TABLE a; END;
            PREPARE p AS SELECT pg_advisory_lock(1); EXECUTE p;
            SET client_encoding = 'LATIN1'; RESET ALL; TABLE a;
            """);

    assertThat(answer.failures()).isEmpty();
    assertThat(answer.caveats()).isEmpty();
  }

  @Test
  void eachFailureHasItsLineAndNoSecret() throws IOException, SQLException {
    RehearsalReport report =
        as(
                "host",
                """
                ALTER ROLE host PASSWORD 'hush' 'hush';
                BEGIN; INSERT INTO stays VALUES (9);
                VACUUM rooms;
                COMMIT;
                TABLE missing;
                SET SESSION AUTHORIZATION postgres;
                RESET SESSION AUTHORIZATION; CREATE EXTENSION pageinspect;
                """)
            .run(admin);

    assertThat(report.answer().failures())
        .extracting(each -> each.line() + " " + each.needsSuperuser())
        .containsExactly("1 false", "3 false", "4 false", "5 false", "6 true", "7 true");
    assertThat(report.answer().toString()).doesNotContain("hush");
  }

  @Test
  void whatARollbackWouldNotUndoIsNotRunHoweverItIsReached() throws IOException, SQLException {
    Path file = folder.resolve("copied");
    String sql =
        """
        SELECT pg_catalog."setval"('inn.tickets', 70);
        DO $$BEGIN EXECUTE 'SELECT setval(''inn.tickets'', 71)'; END$$;
        SELECT inn.rewind();
        INSERT INTO inn.keys VALUES (1);
        TABLE inn.rewinding;
        SELECT inn.run($$SELECT setval('inn.tickets', 72)$$);
        CREATE TABLE made AS SELECT inn.rewind();
        CREATE PROCEDURE later() LANGUAGE sql AS 'SELECT inn.rewind()'; CALL later();
        COPY inn.rooms TO '%1$s';
        COPY inn.rooms FROM PROGRAM 'touch %1$s';
        DO $$BEGIN COPY inn.rooms TO '%1$s'; END$$;
        DO $$BEGIN INSERT INTO inn.rooms VALUES (5); COMMIT; END$$;
        DO $$BEGIN EXECUTE format('SELECT %%I(''inn.tickets'', 73)', 'setval'); END$$;
        CREATE TABLE a (n int DEFAULT setval('inn.tickets', 74)); INSERT INTO a DEFAULT VALUES;
        CREATE VIEW b AS TABLE inn.keys; TABLE b; INSERT INTO b VALUES (1);
        CREATE VIEW c AS TABLE inn.rewinding; TABLE c;
        CREATE TABLE d (n int); ALTER TABLE inn.keys INHERIT d; DELETE FROM d;
        INSERT INTO inn.rooms SELECT count(*), 'call setval(1)' FROM inn.stays; TABLE inn.keys;
        """
            .formatted(file);

    Answer answer = as("postgres", sql).run(admin).answer();

    assertThat(answer.notRun())
        .extracting(Answer.NotRun::line)
        .containsExactly(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17);
    assertThat(answer.allowed()).isTrue();
    assertThat(file).doesNotExist();
  }

  @Test
  void whatFailsOnlyInARehearsalIsNoFailure() throws IOException, SQLException {
    Answer answer =
        answer(
            """
            CREATE UNIQUE INDEX CONCURRENTLY one_name ON rooms (name);
            ALTER TABLE rooms ADD UNIQUE USING INDEX one_name;
            ALTER TYPE meal ADD VALUE 'supper';
            SELECT 'supper'::meal;
            ALTER TABLE rooms DROP missing;
            """);

    assertThat(answer.failures()).extracting(Answer.Failure::line).containsExactly(5);
    assertThat(answer.caveats())
        .extracting(line -> line.substring(0, 5))
        .containsExactly("SQL:2", "SQL:4");
  }

  @Test
  void aMemberActsAsTheRoleAndNoFurther() throws IOException, SQLException {
    try (Connection member = db.connectAs("landlord")) {
      RehearsalReport report =
          as("host", "RESET ROLE; CREATE TABLE a ();\nSET ROLE porter;").run(member);

      assertThat(report.answer().failures()).extracting(Answer.Failure::line).containsExactly(2);
      assertThat(report.after().objects())
          .anyMatch(each -> each.id().toString().equals("inn.a") && each.owner().equals("host"));
      assertThatThrownBy(() -> as("guest", "SELECT").run(member))
          .hasMessageStartingWith("landlord cannot act as guest");
    }
  }

  @Test
  void theSqlForBrokenNeedsKeepsTheApplicationWorking() throws IOException, SQLException {
    Path work =
        write("work.sql", "SELECT id FROM inn.free;\nINSERT INTO inn.rooms (id) VALUES (?);");
    String sql =
        "DROP VIEW free; CREATE VIEW free AS SELECT id FROM rooms; ALTER TABLE rooms ADD n serial;";

    RehearsalReport report = as("host", sql).withNeeds("guest", work).run(admin);

    assertThat(report.sqlForNeeds())
        .containsExactly(
            "GRANT SELECT ON TABLE inn.free TO guest",
            "GRANT USAGE ON SEQUENCE inn.rooms_n_seq TO guest");
    assertThat(report.passed()).isFalse();
    String mended = sql + String.join(";", report.sqlForNeeds()) + ";";
    String application = "SET ROLE guest; TABLE inn.free; INSERT INTO inn.rooms (id) VALUES (1)";
    assertThat(as("host", mended).withNeeds("guest", work).run(admin).passed()).isTrue();
    Sql.execute(admin, "BEGIN; SET LOCAL search_path = inn;" + mended + application + "; ROLLBACK");
  }

  @Test
  void aRecordingBreaksByWhatIsGoneAndByWhatItsTablesNowNeed() throws IOException, SQLException {
    String check = "{'type':'check','role':'tester','as':'login','kind':'column','schema':'inn',";
    Path work =
        write(
            "work.jsonl",
            String.join(
                    "\n",
                    "{'format':'pgintrospect-recording','version':1}",
                    check
                        + "'anyOf':['SELECT'],'name':'free','column':'id','source':'Desk.list:5'}",
                    check
                        + "'anyOf':['INSERT'],'name':'rooms','column':'id','source':'Desk.add:9'}",
                    check
                        + "'anyOf':['SELECT'],'name':'keys','column':'n','source':'Desk.old:2'}\n")
                .replace('\'', '"'));

    RehearsalReport report =
        as("host", "DROP VIEW free; ALTER TABLE rooms ADD n serial")
            .withNeeds("guest", work)
            .run(admin);

    assertThat(report.brokenNeeds())
        .extracting(BrokenNeed::problem)
        .containsExactly(
            "there is no table inn.free", "guest lacks USAGE on sequence inn.rooms_n_seq");
    assertThat(report.needsNotChecked())
        .singleElement()
        .asString()
        .contains("inn.keys", "Desk.old:2");
  }

  @Test
  void aNeedAlsoBreaksWhereNoGrantHelps() throws IOException, SQLException {
    Path work =
        write("work.sql", "SELECT name FROM inn.rooms;\nINSERT INTO inn.rooms (id) VALUES (?);");

    RehearsalReport report =
        as("host", "ALTER TABLE rooms DROP name, ENABLE ROW LEVEL SECURITY")
            .withNeeds("guest", work)
            .run(admin);

    assertThat(report.brokenNeeds())
        .extracting(BrokenNeed::describe)
        .satisfiesExactly(
            first -> assertThat(first).contains("\"name\" does not exist", "line 1"),
            second -> assertThat(second).containsIgnoringCase("row security").contains("line 2"));
  }

  @Test
  void onlyNewViolationsCountAndThePolicyMayNameWhatIsNew() throws IOException, SQLException {
    Policy policy =
        Policy.parse(
            """
            version: 1
            ignore: {roles: ['*']}
            roles:
              guest:
                schemas: {inn: [USAGE]}
                tables: {inn.free: [SELECT], inn.bills: [SELECT]}
            """);
    String sql =
        "CREATE TABLE bills (); GRANT DELETE ON bills TO guest; REVOKE INSERT ON rooms FROM guest";

    assertThat(as("host", sql).withPolicy(policy).run(admin).newViolations())
        .extracting(Violation::describe)
        .containsExactlyInAnyOrder(
            "guest has DELETE on table inn.bills", "guest lacks SELECT on table inn.bills");
  }

  @Test
  void aSequenceThatIsRestartedNearItsEndIsANewFinding() throws IOException, SQLException {
    String sql = "ALTER TABLE rooms ADD n serial; ALTER SEQUENCE rooms_n_seq RESTART 2147483000;";

    assertThat(as("host", sql + "INSERT INTO rooms VALUES (1)").run(admin).newFindings())
        .anyMatch(finding -> finding.id().equals("sequence-exhaustion"));
  }

  @Test
  void aFixThatTakesATableSaysWhoLosesIt() throws IOException, SQLException {
    assertThat(as("guest", "COMMENT ON TABLE inn.rooms IS 'x'").run(admin).answer().notes())
        .singleElement()
        .asString()
        .contains("takes table inn.rooms from host", "GRANT host TO guest");
  }

  @Test
  void whatTheFixGivesIsNoChangeOfTheMigrations() throws IOException, SQLException {
    RehearsalReport report = as("guest", "DELETE FROM inn.rooms").run(admin);

    assertThat(report.answer().sql()).containsExactly("GRANT DELETE ON TABLE inn.rooms TO guest");
    assertThat(report.drift().drifted()).isFalse();
    assertThat(report.gaps()).isEmpty();
  }

  @Test
  void aFolderRunsWhatFlywayWouldInItsOrder() throws IOException, SQLException {
    write("V1__done.sql", "TABLE missing");
    write("V2__table.sql", "\uFEFFCREATE TABLE ${name} (a int);\r\nSET search_path = nowhere;\r\n");
    write("later/V2_1__column.sql", "ALTER TABLE ${name} RENAME a TO b");
    write("V10__rows.sql", "\\set n 4 2\n\\ir part.inc\nCOPY :\"name\" FROM stdin;\n1\n\\.\n");
    write(
        "part.inc",
        "\\echo hello\nALTER TABLE :name RENAME b TO c; SELECT 1 / (:'n' = '42')::int;");
    write("R__view.sql", "CREATE VIEW v AS SELECT c FROM ${name}");
    write("afterMigrate.sql", "SELECT 1 / count(*) FROM v;\n-- migrate:down\nTABLE missing");
    write("U2__table.sql", "TABLE missing");
    Sql.execute(
        admin,
        """
        CREATE TABLE inn.flyway_schema_history AS SELECT 1 AS installed_rank, '1.0' AS version,
          'done' AS description, 'SQL' AS type, 0 AS checksum, true AS success
        """);
    try {
      Answer answer =
          Rehearsal.of(folder)
              .as("host")
              .withValue("name", "t")
              .withBusyAllowed(true)
              .run(admin)
              .answer();

      assertThat(answer.failures()).isEmpty();
      assertThat(answer.statements()).isEqualTo(8);
    } finally {
      Sql.execute(admin, "DROP TABLE inn.flyway_schema_history");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " | ",
      quoteCharacter = '~',
      textBlock =
          """
          \\connect other                       | \\connect cannot
          SELECT 'DROP TABLE t' \\gexec         | \\gexec cannot
          \\! touch x                           | \\! cannot
          \\set now `date`                      | backquotes
          \\i missing.sql                       | missing.sql
          \\copy inn.rooms FROM 'rooms.csv'     | COPY needs its rows
          GRANT host TO :"who"                  | --set who=VALUE
          DO $$BEGIN SET ROLE ${who}; END$$     | --set who=VALUE
          PREPARE TRANSACTION 'x'               | prepared transaction
          ROLLBACK TO nowhere                   | no such savepoint
          SET standard_conforming_strings = off | standard_conforming_strings
          SELECT 'open                          | never closed
          GO                                    | no SQL statement
          """)
  void whatIsNotSupportedIsRefusedWithItsLineBeforeAnythingRuns(String line, String cause) {
    assertThatThrownBy(() -> answer("SELECT nextval('tickets'), nextval('tickets');\n" + line))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageStartingWith("SQL:2: ")
        .hasMessageContaining(cause);
  }

  @Test
  void aBusyDatabaseIsRefusedAndAFileCannotLiftTheLimits() throws SQLException {
    String lift = "SELECT set_config('lock_timeout', '0', false); SET statement_timeout = 0;\n";
    try (Connection other = db.connect()) {
      Sql.execute(other, "BEGIN; TABLE inn.rooms");

      assertStops(Rehearsal.ofSql("SELECT"), "55006", "1 session of postgres");
      assertStops(
          as("host", lift + "DROP TABLE stays, rooms CASCADE")
              .withLockTimeout(Duration.ofMillis(20)),
          "55P03",
          "SQL:2");
      assertStops(
          as("host", lift + "SELECT pg_sleep(600)").withTimeLimit(Duration.ofMillis(300)),
          "57014",
          "time limit");
    }
  }

  private static void assertStops(Rehearsal rehearsal, String state, String words) {
    assertThatThrownBy(() -> rehearsal.run(admin))
        .isInstanceOfSatisfying(
            SQLException.class, e -> assertThat(e.getSQLState()).isEqualTo(state))
        .hasMessageContaining(words);
  }

  @Test
  void anOpenTransactionAndAReadOnlySessionAreLeftAlone() throws SQLException {
    for (String start : List.of("BEGIN", "SET default_transaction_read_only = on")) {
      try (Connection own = db.connect()) {
        Sql.execute(own, start + "; SET application_name = mine");

        assertThatThrownBy(() -> as("host", "SELECT").run(own))
            .hasMessageStartingWith("A rehearsal");
        assertThat(Sql.text(own, "SHOW application_name")).isEqualTo("mine");
      }
    }
  }
}
