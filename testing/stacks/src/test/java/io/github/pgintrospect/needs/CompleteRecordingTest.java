package io.github.pgintrospect.needs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.github.pgintrospect.audit.needs.Needs;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresExtension;
import io.github.pgintrospect.testkit.RoundTrips;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.postgresql.PGConnection;
import org.postgresql.jdbc.PgConnection;

/** A need is recorded or listed as not analysed, and each form is looked up once. */
@ExtendWith(PostgresExtension.class)
class CompleteRecordingTest {
  private static Database db;
  @TempDir private Path folder;
  private Path file;
  private Connection app;

  @BeforeAll
  static void create(Database shared) throws SQLException {
    db = shared;
    db.execute(
        """
        CREATE ROLE warden LOGIN; GRANT ALL ON SCHEMA public TO warden; SET ROLE warden;
        CREATE TABLE a (n int); CREATE TABLE b (n int); CREATE TABLE c (n int); CREATE TABLE log (n int);
        CREATE TABLE pair (x serial, y serial); CREATE TABLE noted (n int); CREATE TABLE indexed (n int);
        CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO log VALUES (1); RETURN NEW; END';
        CREATE TRIGGER note BEFORE INSERT ON noted FOR EACH ROW EXECUTE FUNCTION note();
        CREATE FUNCTION branch(n int) RETURNS int LANGUAGE plpgsql AS $$BEGIN
          IF n = 1 THEN INSERT INTO a VALUES (1); ELSIF n = 2 THEN INSERT INTO b VALUES (1);
          ELSIF n = 3 THEN INSERT INTO c VALUES (1); END IF; RETURN n; END$$;
        CREATE FUNCTION computed(t text) RETURNS void LANGUAGE plpgsql AS $$BEGIN EXECUTE 'DELETE FROM ' || t; END$$;
        CREATE FUNCTION steady(int) RETURNS int8 IMMUTABLE LANGUAGE plpgsql AS
          'BEGIN RETURN (SELECT count(*) FROM public.b); END';
        CREATE FUNCTION hush() RETURNS void LANGUAGE plpgsql AS 'BEGIN SET LOCAL client_min_messages = error; END';
        CREATE FUNCTION after_hush() RETURNS void LANGUAGE plpgsql AS 'BEGIN PERFORM hush(); DELETE FROM a; END';
        CREATE FUNCTION by_clause() RETURNS void LANGUAGE plpgsql SET client_min_messages = error AS
          'BEGIN DELETE FROM b; END';
        CREATE FUNCTION by_name(s text) RETURNS void LANGUAGE plpgsql AS
          $$BEGIN PERFORM set_config(s, 'off', true); DELETE FROM c; END$$;
        """);
  }

  @BeforeEach
  void connect() throws SQLException {
    file = folder.resolve("needs.jsonl");
    app = recorded();
  }

  @AfterEach
  void close() throws SQLException {
    app.close();
  }

  private Connection recorded() throws SQLException {
    return db.connectWrappedAs("warden", "introspect.record=" + file, RoundTrips.PROPERTY);
  }

  private List<String> granted() throws IOException {
    return Proof.granted(Needs.read(file)).stream()
        .map(each -> each.replace("public.", ""))
        .toList();
  }

  private String gaps() throws IOException {
    return Needs.read(file).unanalysed().keySet().toString();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      SELECT branch(0); SELECT branch(0); SELECT branch(1); SELECT branch(3) | INSERT a, INSERT c
      SELECT computed('a'); SELECT computed('a'); SELECT computed('b')       | DELETE a, DELETE b
      SELECT after_hush()                                                    | DELETE a
      SELECT by_clause()                                                     | DELETE b
      SELECT by_name('debug_print_parse')                                    | DELETE c
      SELECT nextval(pg_get_serial_sequence('pair', 'x')); SELECT nextval(pg_get_serial_sequence('pair', 'y')) | USAGE pair_x_seq, USAGE pair_y_seq
      SELECT 1, nextval('pair_x_seq'); SELECT 2, nextval('pair_y_seq')       | USAGE pair_x_seq, USAGE pair_y_seq
      PREPARE p (int8) AS SELECT $1 FROM a; EXECUTE p(nextval('pair_x_seq')) | SELECT a, USAGE pair_x_seq
      CREATE TEMP TABLE c (n int); TABLE c; DROP TABLE c; TABLE c            | SELECT c
      INSERT INTO indexed VALUES (1); CREATE INDEX ON indexed (steady(n)); SELECT steady(1) | INSERT indexed, SELECT b
      CREATE TABLE copied AS SELECT branch(2); SELECT branch(2) + 0          | INSERT b
      """)
  void hasWhatRanAndNoMore(String sql, String expected) throws Exception {
    for (String statement : sql.split("; ", -1)) {
      Sql.execute(app, statement);
    }
    assertThat(granted()).containsExactlyInAnyOrder(expected.split(", "));
  }

  @Test
  void followsADeferredTriggerWhoseCommitCouldNotBeWatched() throws Exception {
    db.execute(
        """
        SET ROLE warden; CREATE TABLE late (n int);
        CREATE CONSTRAINT TRIGGER note AFTER INSERT ON late INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION note()
        """);
    Sql.execute(app, "BEGIN");
    Sql.execute(app, "INSERT INTO late VALUES (1)");
    Sql.execute(app, "SET LOCAL client_min_messages = error; COMMIT");
    assertThat(granted()).containsExactlyInAnyOrder("INSERT late", "INSERT log");
  }

  @Test
  void namesComputedSqlThatCouldNotBeWatched() throws Exception {
    Sql.execute(app, "SELECT hush(), computed('a')");
    assertThat(gaps()).contains("computed");
  }

  @Test
  void followsALoginTrigger() throws Exception {
    assumeTrue(db.major() >= 17, "Login triggers exist from PostgreSQL 17");
    db.execute(
        """
        CREATE FUNCTION greet() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN DELETE FROM public.log; END';
        CREATE EVENT TRIGGER greet ON login EXECUTE FUNCTION greet()
        """);
    try {
      recorded().close();
    } finally {
      db.execute("DROP FUNCTION greet CASCADE");
    }
    assertThat(granted()).containsExactly("DELETE log");
  }

  @Test
  void namesARoutineInC() throws Exception {
    db.execute("CREATE EXTENSION pg_prewarm");
    Sql.execute(app, "SELECT pg_prewarm('a')");
    assertThat(gaps()).contains("pg_prewarm");
  }

  @Test
  void aKnownFormCostsNoRoundTripOnAnyConnectionAndDdlEndsOnlyItsOwn() throws Exception {
    Sql.execute(app, "CREATE TABLE brief (n int)");
    try (Connection other = recorded()) {
      // In a transaction the catalog is not compared, which is due at times that vary.
      app.setAutoCommit(false);
      other.setAutoCommit(false);
      List<String> forms = List.of("SELECT n FROM a WHERE n = %d", "INSERT INTO noted VALUES (%d)");
      for (String form : forms) {
        Sql.execute(app, form.formatted(1));
        Sql.execute(app, form.formatted(2));
      }
      Sql.execute(app, "INSERT INTO brief VALUES (1)");
      Sql.execute(app, "ALTER TABLE brief ADD id serial");
      for (String form : forms) {
        assertThat(RoundTrips.of(() -> Sql.execute(other, form.formatted(3)))).as(form).isOne();
      }
      assertThat(granted()).doesNotContain("USAGE brief_id_seq");
      Sql.execute(app, "INSERT INTO brief VALUES (1)");
      assertThat(granted()).contains("USAGE brief_id_seq", "INSERT log");
    }
  }

  @Test
  void noticesDdlOfAnotherProcess() throws Exception {
    db.execute("SET ROLE warden; CREATE TABLE plain (n int)");
    Sql.execute(app, "INSERT INTO plain VALUES (1)");
    db.execute("ALTER TABLE plain ADD id serial");
    try (Connection later = recorded()) {
      Sql.execute(later, "INSERT INTO plain VALUES (1)");
      assertThat(granted()).contains("USAGE plain_id_seq");
    }
    db.execute("CREATE TRIGGER note BEFORE INSERT ON plain FOR EACH ROW EXECUTE FUNCTION note()");
    Sql.execute(app, "INSERT INTO plain VALUES (1)");
    app.close();
    assertThat(granted()).contains("INSERT log");
  }

  @Test
  void forgetsDdlThatWasRolledBack() throws Exception {
    app.setAutoCommit(false);
    Sql.execute(app, "CREATE TABLE kept (n int); SAVEPOINT s");
    Sql.execute(
        app, "CREATE TRIGGER note BEFORE INSERT ON kept FOR EACH ROW EXECUTE FUNCTION note()");
    Sql.execute(app, "INSERT INTO kept VALUES (1)");
    Sql.execute(app, "ROLLBACK TO s");
    Files.delete(file);
    Sql.execute(app, "INSERT INTO kept VALUES (1)");
    assertThat(granted()).containsExactly("INSERT kept");
  }

  @Test
  void aNewFileGetsAllThatRunsAgainAndAFailedWriteLosesNothing() throws Exception {
    Sql.execute(app, "TABLE a; TABLE b; SELECT branch(1)");
    Files.delete(file);
    Sql.execute(app, "TABLE a; SELECT branch(1)");
    assertThat(granted()).containsExactlyInAnyOrder("SELECT a", "INSERT a");
    assertThat(file).content().contains("\"login\"");

    Path aside = Files.move(file, folder.resolve("aside"));
    Files.createDirectory(file);
    Sql.execute(app, "TABLE c");
    Files.delete(file);
    Files.move(aside, file);
    app.close();
    assertThat(granted()).containsExactlyInAnyOrder("SELECT a", "INSERT a", "SELECT c");
  }

  @Test
  void theFileSaysSoWhileAStatementWaitsForItsLookUp() throws Exception {
    app.setAutoCommit(false);
    assertThatThrownBy(() -> Sql.execute(app, "SELECT 1 / count(*) FROM b WHERE false"))
        .hasMessageContaining("zero");
    assertThat(gaps()).contains("ended before");
    try (Connection other = recorded()) {
      Sql.execute(other, "TABLE a");
    }
    app.rollback();
    assertThat(gaps()).isEqualTo("[]");
    assertThat(granted()).containsExactlyInAnyOrder("SELECT a", "SELECT b");

    Sql.execute(app.unwrap(PgConnection.class), "DELETE FROM c WHERE false");
    app.abort(Runnable::run);
    assertThat(gaps()).contains("ended before");
  }

  @Test
  void aSessionThatTheServerEndsAfterItsWorkLeavesNoGap() throws Exception {
    Sql.execute(app, "TABLE a");
    db.execute(
        "SELECT pg_terminate_backend(%d)"
            .formatted(app.unwrap(PGConnection.class).getBackendPID()));
    app.close();
    assertThat(gaps()).isEqualTo("[]");
    assertThat(granted()).containsExactly("SELECT a");
  }

  @Test
  void aFaultOfOursIsAGap() throws Exception {
    try (Database hardened = db.server().createDatabase()) {
      hardened.execute("CREATE TABLE t (); GRANT SELECT ON t TO warden");
      Connection other = hardened.connectWrappedAs("warden", "introspect.record=" + file);
      hardened.execute("REVOKE SELECT ON pg_class FROM PUBLIC");
      other.setAutoCommit(false);
      Sql.execute(other, "TABLE t");
      assertThat(Sql.text(other, "SELECT 7")).isEqualTo("7");
      other.commit();
      assertThat(gaps()).contains("A statement could not be");
    }
  }

  @Test
  void seesLaterRowsOfACursorAndLargeObjects() throws Exception {
    app.setAutoCommit(false);
    try (Statement statement = app.createStatement()) {
      statement.setFetchSize(1);
      ResultSet rows = statement.executeQuery("SELECT branch(n) FROM generate_series(0, 2) n");
      assertThat(Sql.rows(rows)).hasSize(3);
    }
    app.unwrap(PGConnection.class).getLargeObjectAPI().createLO();
    assertThat(gaps()).contains("Large objects");
    app.rollback();
    assertThat(granted()).containsExactlyInAnyOrder("INSERT a", "INSERT b");
  }

  @Test
  void addsToARecordingOfTheFirstVersion() throws Exception {
    file =
        Files.writeString(
            folder.resolve("old.jsonl"),
            """
            {"format":"pgintrospect-recording","version":1}
            {"type":"check","role":"warden","as":"login","anyOf":["DELETE"],"kind":"table","schema":"public","name":"b","source":"Old.run:1"}
            """);
    try (Connection other = recorded()) {
      Sql.execute(other, "TABLE a");
    }
    assertThat(granted()).containsExactlyInAnyOrder("DELETE b", "SELECT a");
  }
}
