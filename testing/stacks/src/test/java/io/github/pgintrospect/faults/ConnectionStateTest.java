package io.github.pgintrospect.faults;

import static io.github.pgintrospect.stacks.Parcels.clerkMayRead;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.stacks.Parcels;
import io.github.pgintrospect.stacks.Tour;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.PGConnection;
import org.postgresql.copy.CopyIn;
import org.postgresql.copy.CopyOut;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.TransactionState;

@PostgresTest
class ConnectionStateTest {
  private static List<String> answers;
  private static List<String> audit;

  @BeforeAll
  static void askOnAnOrdinaryConnection(Database db) throws Exception {
    db.execute(Tour.SCHEMA);
    answers = Tour.questions(db.connect());
    audit = Tour.audit(db.connect());
  }

  /** Empties the cache first, so that each question reaches the server and then the cache. */
  private static void assertAnswersRightly(Connection connection) throws Exception {
    TransactionState before = connection.unwrap(BaseConnection.class).getTransactionState();
    Introspector.of(connection).invalidate();
    assertThat(Tour.questions(connection)).isEqualTo(answers);
    assertThat(Tour.questions(connection)).isEqualTo(answers);
    assertThat(Tour.audit(connection)).isEqualTo(audit);
    assertThat(connection.unwrap(BaseConnection.class).getTransactionState()).isEqualTo(before);
  }

  private static void assertRefused(String state, String reason, ThrowingCallable... calls) {
    for (ThrowingCallable call : calls) {
      assertThatThrownBy(call)
          .hasFieldOrPropertyWithValue("SQLState", state)
          .hasMessageContaining(reason);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "autosave=always",
        "autosave=always cleanupSavepoints=true",
        "autosave=conservative",
        "preferQueryMode=simple",
        "preferQueryMode=simple autosave=always cleanupSavepoints=true",
        "preferQueryMode=extendedCacheEverything prepareThreshold=1",
        "prepareThreshold=0",
        "prepareThreshold=-1",
        "prepareThreshold=1 stringtype=unspecified defaultRowFetchSize=1",
        "readOnly=true",
        "readOnly=true readOnlyMode=always",
      })
  void everyDriverSettingGivesTheSameAnswers(String settings, Database db) throws Exception {
    try (Connection connection = db.connectWrapped(settings.split(" ", -1))) {
      int threshold = ((PGConnection) connection).getPrepareThreshold();
      connection.setAutoCommit(false);
      assertAnswersRightly(connection);
      Sql.execute(connection, "SET LOCAL lock_timeout = '7s'");
      assertAnswersRightly(connection);
      assertThat(Sql.text(connection, "SHOW lock_timeout")).isEqualTo("7s");
      assertThat(((PGConnection) connection).getPrepareThreshold()).isEqualTo(threshold);
      connection.commit();
    }
  }

  @Test
  void aDirectConnectionKeepsItsPreparedStatements(Database db) throws SQLException {
    Connection connection = db.connectAs("postgres", "prepareThreshold=1");
    clerkMayRead(connection);
    clerkMayRead(connection);
    assertThat(Sql.column(connection, "SELECT statement FROM pg_prepared_statements"))
        .anyMatch(statement -> statement.contains("has_table_privilege"));
  }

  @Test
  void aChangeSurvivesAnErrorThatAutosaveUndoes(Database db) throws SQLException {
    try (Connection connection = db.connectWrapped(Parcels.NO_EXPIRY, "autosave=always")) {
      assertThat(clerkMayRead(connection)).isFalse();
      connection.setAutoCommit(false);
      Sql.execute(connection, Parcels.GRANT);
      assertThatThrownBy(() -> Sql.execute(connection, Parcels.REVOKE + "; SELECT 1/0"))
          .hasFieldOrPropertyWithValue("SQLState", "22012");
      assertThat(clerkMayRead(connection)).isTrue();
      connection.rollback();
      assertThat(clerkMayRead(connection)).isFalse();
    }
  }

  @Test
  void aClosedConnectionGivesNotEvenACachedAnswer(Database db) throws SQLException {
    Connection connection = db.connectWrapped(Parcels.NO_EXPIRY);
    Introspector pg = Introspector.of(connection);
    pg.tables().columns("parcel");
    connection.close();
    assertRefused(
        "08003",
        "closed",
        () -> pg.tables().columns("parcel"),
        () -> pg.cacheStatistics(),
        () -> Introspector.of(connection),
        () -> Tour.audit(connection));
  }

  @Test
  void aFailedTransactionIsNamedAndStaysAsItIs(Database db) throws Exception {
    Connection connection = db.connectWrapped(Parcels.NO_EXPIRY, Parcels.METADATA);
    clerkMayRead(connection);
    connection.getMetaData().getSchemas().close();
    connection.setAutoCommit(false);
    var savepoint = connection.setSavepoint();
    assertThatThrownBy(() -> Sql.execute(connection, "SELECT 1/0")).hasMessageContaining("zero");
    assertRefused(
        "25P02",
        "transaction is aborted",
        () -> clerkMayRead(connection),
        () -> Tour.audit(connection),
        () -> connection.getMetaData().getSchemas());
    connection.rollback(savepoint);
    assertAnswersRightly(connection);
    connection.rollback();
  }

  @Test
  void aQuestionDuringCopyIsRefusedAndTheCopyGoesOn(Database db) throws Exception {
    Connection connection = db.connectWrapped(Parcels.METADATA);
    Sql.execute(connection, "CREATE TEMP TABLE line (n int)");
    ThrowingCallable[] questions = {
      () -> clerkMayRead(connection),
      () -> Tour.audit(connection),
      () -> connection.getMetaData().getSchemas()
    };
    var copies = connection.unwrap(PGConnection.class).getCopyAPI();

    CopyIn in = copies.copyIn("COPY line FROM STDIN");
    in.writeToCopy("1\n".getBytes(UTF_8), 0, 2);
    assertRefused("55006", "COPY is in progress", questions);
    in.writeToCopy("2\n".getBytes(UTF_8), 0, 2);
    assertThat(in.endCopy()).isEqualTo(2);

    CopyOut out = copies.copyOut("COPY line TO STDOUT");
    assertThat(out.readFromCopy()).asString(UTF_8).isEqualTo("1\n");
    assertRefused("55006", "COPY is in progress", questions);
    assertThat(out.readFromCopy()).asString(UTF_8).isEqualTo("2\n");
    assertThat(out.readFromCopy()).isNull();
    assertThat(clerkMayRead(connection)).isFalse();
    connection.close();
  }

  @Test
  void aCursorGoesOnAfterQuestionsBetweenItsFetches(Database db) throws Exception {
    try (Connection connection = db.connectWrapped();
        Statement statement = connection.createStatement()) {
      connection.setAutoCommit(false);
      statement.setFetchSize(2);
      ResultSet rows = statement.executeQuery("SELECT generate_series(1, 5)");
      assertThat(rows.next()).isTrue();
      assertThat(Sql.column(connection, "SELECT statement FROM pg_cursors WHERE name <> ''"))
          .containsExactly("SELECT generate_series(1, 5)");
      assertAnswersRightly(connection);
      assertThat(Sql.rows(rows)).flatMap(row -> row).containsExactly("2", "3", "4", "5");
    }
  }
}
