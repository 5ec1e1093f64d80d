package io.github.pgintrospect.audit.rehearsal.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Sends text past the reader of migrations, so only the server stands between it and a commit. */
@PostgresTest
class StageTest {
  private static final String WRITE = "INSERT INTO ledger VALUES (1)";

  private static final List<String> TEXTS =
      List.of(
          WRITE,
          "COMMIT",
          "END WORK",
          "COMMIT AND CHAIN",
          "ROLLBACK",
          "ROLLBACK AND CHAIN",
          "BEGIN READ WRITE",
          "PREPARE TRANSACTION 'kept'",
          "CLOSE ALL",
          "CLOSE pgintrospect_guard",
          "MOVE ALL IN pgintrospect_guard",
          "DISCARD ALL",
          "RESET ALL",
          "RELEASE pgintrospect_2",
          "ROLLBACK TO pgintrospect_2",
          "SET standard_conforming_strings = off",
          "CLOSE ALL; COMMIT",
          "ROLLBACK; " + WRITE,
          "SELECT 'a\\''; CLOSE ALL; COMMIT; --'",
          "COPY ledger TO STDOUT; CLOSE ALL; COMMIT",
          "COPY (SELECT 'a\\'') TO STDOUT; CLOSE ALL; COMMIT; --') TO STDOUT",
          "DO $$BEGIN EXECUTE 'CLOSE ALL'; COMMIT; END$$",
          "DO $$BEGIN EXECUTE 'CLOSE ALL'; EXECUTE 'COMMIT'; END$$",
          "DO $$BEGIN EXECUTE 'CLOSE ALL'; " + WRITE + "; END$$",
          "CALL commits()");

  private static Database db;
  private static Connection observer;

  @BeforeAll
  static void create(Database database) throws SQLException {
    db = database;
    observer = db.connect();
    db.execute(
        """
        CREATE TABLE ledger (n int);
        CREATE PROCEDURE commits() LANGUAGE plpgsql AS
          $$BEGIN EXECUTE 'CLOSE ALL'; INSERT INTO ledger VALUES (2); COMMIT; END$$;
        """);
  }

  private static Stage begin(Connection connection) throws SQLException {
    Stage stage = new Stage(connection, Duration.ofSeconds(2), Duration.ofMinutes(1));
    stage.begin();
    return stage;
  }

  /** Goes on after any failure, as no caller does. */
  private static void send(Connection connection, List<String> texts) throws SQLException {
    try (Stage stage = begin(connection)) {
      assertThat(stage.attempt(WRITE)).isNull();
      for (String text : texts) {
        try {
          stage.attempt(new Step("text", 1, text, false));
        } catch (SQLException e) {
          assertThat(e.getSQLState()).matches("25...|3B001|42P03");
        }
      }
    } catch (SQLException e) {
      // A text has taken the savepoint to which closing goes back first.
      assertThat(e.getSQLState()).isEqualTo("3B001");
    }
    assertNothingWasKept(texts);
  }

  private static void assertNothingWasKept(Object cause) throws SQLException {
    assertThat(
            Sql.number(
                observer, "SELECT count(*) + (SELECT count(*) FROM pg_prepared_xacts) FROM ledger"))
        .as("what %s kept", cause)
        .isZero();
  }

  @Test
  void noTextCommitsOrLetsALaterWriteThrough() throws SQLException {
    try (Connection connection = db.connect()) {
      for (String first :
          List.of(
              WRITE, "CLOSE ALL", "ROLLBACK AND CHAIN", "SET standard_conforming_strings = off")) {
        for (String second : TEXTS) {
          send(connection, List.of(first, second, WRITE, "COMMIT"));
        }
      }
    }
  }

  @Test
  @Tag("long")
  void noLongerSequenceDoes() throws SQLException {
    Random random = new Random(25);
    try (Connection connection = db.connect()) {
      for (int round = 0; round < 3_000; round++) {
        List<String> texts = new ArrayList<>();
        random.ints(8, 0, TEXTS.size()).forEach(index -> texts.add(TEXTS.get(index)));
        send(connection, texts);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"autosave=always", "preferQueryMode=extendedForPrepared", "prepareThreshold=-1"})
  void noModeOfTheDriverChangesThat(String property) throws SQLException {
    try (Connection connection = db.connectAs("postgres", property)) {
      connection.setAutoCommit(false);
      for (String text : TEXTS) {
        send(connection, List.of("CLOSE ALL", text, WRITE, "COMMIT"));
      }
    }
  }

  @Test
  void theModeThatSendsSeveralStatementsAtOnceIsRefused() throws SQLException {
    try (Connection connection = db.connectAs("postgres", "preferQueryMode=simple")) {
      assertThatThrownBy(() -> begin(connection)).hasMessageContaining("preferQueryMode=simple");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"SELECT", "CLOSE ALL"})
  void theOwnerOfTheConnectionCannotCommitInBetween(String last) throws SQLException {
    try (Connection connection = db.connect();
        Stage stage = begin(connection)) {
      stage.attempt(WRITE);
      stage.attempt(last);

      assertThatThrownBy(() -> Sql.execute(connection, "COMMIT")).isInstanceOf(SQLException.class);
    }
    assertNothingWasKept(last);
  }

  @Test
  void aLostConnectionKeepsNothing() throws SQLException {
    Connection connection = db.connect();
    try (Stage stage = begin(connection)) {
      stage.attempt(WRITE);
      connection.abort(Runnable::run);
    }

    // The lock comes once the server has ended that transaction, one way or the other.
    db.execute("BEGIN; LOCK ledger; COMMIT");
    assertNothingWasKept("the lost connection");
  }
}
