package io.github.pgintrospect.internal.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.RoundTrips;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.TransactionState;

@PostgresTest
class ServerCatalogTest {
  static final List<String> MODES =
      List.of(
          "autosave=never",
          "autosave=always",
          "autosave=conservative",
          "autosave=always&cleanupSavepoints=true",
          "preferQueryMode=simple",
          "preferQueryMode=extendedForPrepared",
          "prepareThreshold=0",
          "prepareThreshold=-1",
          "stringtype=unspecified",
          "defaultRowFetchSize=1",
          "readOnly=true");

  private static final Query<List<String>> NAMES =
      Query.live(
          """
          SELECT relname || e AS name -- it's a comment
          FROM pg_class c, unnest(?::text[]) e
          WHERE c.oid = regclassin(?::text::cstring) AND relpages >= -1
          """,
          rows -> rows.list(row -> row.text("name")));

  private static final Query<String> SETTING =
      Query.live("SELECT current_setting(?::text) AS value", rows -> rows.one().text("value"));

  @BeforeAll
  static void schema(Database db) throws SQLException {
    db.execute("CREATE TABLE t (); CREATE ROLE reader; CREATE TABLE written (mode text)");
  }

  private static ServerCatalog catalog(Connection connection) {
    return new ServerCatalog(connection, (BaseConnection) connection);
  }

  private static TransactionState state(Connection connection) {
    return ((BaseConnection) connection).getTransactionState();
  }

  private static void askWellAndBadly(Catalog catalog) throws SQLException {
    for (int i = 0; i < 7; i++) {
      assertThat(catalog.ask(NAMES, List.of("'\"\\", "ü"), ObjectRef.sql("T")))
          .containsExactly("t'\"\\", "tü");
      for (String bad : List.of("missing", "a b", "a\0")) {
        assertThatThrownBy(() -> catalog.ask(NAMES, List.of(1), bad))
            .isInstanceOf(SQLException.class)
            .hasNoSuppressedExceptions();
      }
    }
  }

  @ParameterizedTest
  @FieldSource("MODES")
  void opensNoTransactionOnAnIdleConnection(String mode, Database db) throws SQLException {
    Connection connection = db.connectAs("postgres", mode.split("&"));
    connection.setAutoCommit(false);
    Catalog catalog = catalog(connection);

    askWellAndBadly(catalog);
    askWellAndBadly(catalog.withSetting("lock_timeout", "1s"));
    String isolation =
        catalog.inOneSnapshot(
            snapshot -> {
              askWellAndBadly(snapshot);
              return snapshot.ask(SETTING, "transaction_isolation");
            });

    assertThat(isolation).isEqualTo("repeatable read");
    assertThat(state(connection)).isEqualTo(TransactionState.IDLE);
    assertThat(Sql.text(connection, "SHOW lock_timeout")).isEqualTo("0");
  }

  @ParameterizedTest
  @FieldSource("MODES")
  void leavesAnOpenTransactionAsItWas(String mode, Database db) throws SQLException {
    Connection connection = db.connectAs("postgres", mode.split("&"));
    connection.setAutoCommit(false);
    Sql.execute(connection, "SET LOCAL lock_timeout = '7s'");
    Catalog catalog = catalog(connection);

    askWellAndBadly(catalog);
    assertThat(catalog.withSetting("lock_timeout", "1s").ask(SETTING, "lock_timeout"))
        .isEqualTo("1s");

    assertThat(Sql.text(connection, "SHOW lock_timeout")).isEqualTo("7s");
    assertThat(Sql.text(connection, "SELECT txid_current_if_assigned()")).isNull();
    assertThatThrownBy(() -> Sql.execute(connection, "RELEASE pgintrospect"))
        .hasMessageContaining("does not exist");
  }

  @Test
  void takesOneRoundTripInAndOutOfATransaction(Database db) throws SQLException {
    Connection connection = db.connectAs("postgres", RoundTrips.PROPERTY);
    for (String state : List.of("SELECT", "BEGIN")) {
      Sql.execute(connection, state);
      for (int i = 0; i < 7; i++) {
        assertThat(RoundTrips.of(() -> catalog(connection).ask(NAMES, List.of(1), "t"))).isOne();
      }
    }
  }

  @Test
  @SuppressWarnings("NullAway") // as a caller without a null checker may
  void refusesAJavaNullInsteadOfFindingNothing(Database db) throws SQLException {
    ServerCatalog catalog = catalog(db.connect());
    assertThatThrownBy(() -> catalog.ask(NAMES, List.of("x"), null))
        .isInstanceOf(NullPointerException.class);
    assertThat(catalog.ask(NAMES, List.of("x"), Catalog.NULL)).isEmpty();
  }

  @ParameterizedTest
  @FieldSource("MODES")
  void undoesItsOwnScopeAndNothingElse(String mode, Database db) throws SQLException {
    Connection connection = db.connectAs("postgres", mode.split("&"));
    connection.setAutoCommit(false);
    ServerCatalog catalog = catalog(connection).withSetting("search_path", "A, \"b\"\"'\\;\"");
    for (TransactionState before : List.of(TransactionState.IDLE, TransactionState.OPEN)) {
      String path = catalog.inScope(own -> String.valueOf(Sql.text(own, "SHOW search_path")));
      assertThat(path).isEqualTo("a, \"b\"\"'\\;\"");
      assertThatThrownBy(() -> catalog.inScope(own -> Sql.rows(own, "DELETE FROM public.t")))
          .hasMessageContaining("read-only")
          .hasNoSuppressedExceptions();
      assertThatThrownBy(() -> catalog.withSetting("work_mem", "much").inScope(own -> 1))
          .hasMessageContaining("work_mem");
      assertThat(state(connection)).isEqualTo(before);
      assertThat(Sql.text(connection, "SHOW search_path")).contains("public");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"autosave=never", "autosave=always", "preferQueryMode=simple"})
  void losesNoRowOfAnotherThread(String mode, Database db) throws Exception {
    Connection connection = db.connectAs("postgres", mode, "options=-c synchronous_commit=off");
    connection.setAutoCommit(false);
    Catalog catalog = catalog(connection);
    FutureTask<Void> writer =
        new FutureTask<>(
            () -> {
              for (int i = 0; i < 150; i++) {
                Sql.execute(connection, "INSERT INTO written VALUES ('" + mode + "')");
                connection.commit();
                LockSupport.parkNanos(100_000);
              }
              return null;
            });
    new Thread(writer).start();
    while (!writer.isDone()) {
      catalog.withSetting("lock_timeout", "1s").ask(SETTING, "lock_timeout");
      catalog.inOneSnapshot(snapshot -> snapshot.ask(NAMES, List.of(1), "t"));
      assertThatThrownBy(() -> catalog.ask(SETTING, "missing")).hasMessageContaining("missing");
    }
    writer.get();
    assertThat(Sql.column(db.connect(), "SELECT 1 FROM written WHERE mode = ?", mode)).hasSize(150);
  }

  @Test
  void leavesATransactionThatACallbackOpened(Database db) throws SQLException {
    Connection connection = db.connect();
    connection.setAutoCommit(false);
    Catalog.Work<?> callback =
        snapshot -> {
          connection.commit();
          return Sql.rows(connection, "INSERT INTO written VALUES ('callback') RETURNING 1");
        };
    assertThatThrownBy(() -> catalog(connection).inOneSnapshot(callback))
        .hasMessageContaining("callback");
    connection.commit();
    assertThat(Sql.column(connection, "SELECT mode FROM written")).contains("callback");
  }

  @ParameterizedTest
  @FieldSource("MODES")
  void healsWhenTheServerHasLostItsStatements(String mode, Database db) throws SQLException {
    Connection connection = db.connectAs("postgres", mode.split("&"));
    Sql.execute(connection, "BEGIN");
    for (int i = 0; i < 16; i++) {
      assertThat(catalog(connection).ask(SETTING, "jit")).isIn("on", "off");
      if (i == 7) {
        Sql.execute(connection, "DO $$ BEGIN EXECUTE 'DEALLOCATE ALL'; END $$");
      }
    }
    assertThat(state(connection)).isEqualTo(TransactionState.OPEN);
  }

  @Test
  void keepsTheApplicationsPreparedStatements(Database db) throws SQLException {
    Connection connection =
        db.connectAs("postgres", "preparedStatementCacheQueries=2", "prepareThreshold=1");
    String own = "SELECT name FROM pg_prepared_statements WHERE statement LIKE '%own%'";
    List<String> before = Sql.column(connection, own);
    for (int i = 0; i < 140; i++) {
      catalog(connection).ask(Query.live("SELECT " + i, Rows::next));
    }
    catalog(connection).withSetting("search_path", "").ask(SETTING, "jit");
    assertThat(Sql.column(connection, own)).hasSize(1).isEqualTo(before);
    assertThat(Sql.number(connection, "SELECT count(*) FROM pg_prepared_statements"))
        .isLessThan(135);
  }

  @Test
  void seesARevokeThatWasCommittedDuringTheTransaction(Database db) throws SQLException {
    Query<Boolean> mayRead =
        Query.live(
            "SELECT has_table_privilege('reader', 't', 'SELECT') AS held",
            rows -> rows.one().bool("held"));
    db.execute("GRANT SELECT ON t TO reader");
    Connection connection = db.connect();
    // With the lock in hand, taking it again makes the backend notice nothing.
    Sql.execute(connection, "BEGIN; SELECT FROM pg_ts_parser");
    for (int i = 0; i < 14; i++) {
      assertThat(catalog(connection).ask(mayRead)).isTrue();
    }
    db.execute("REVOKE SELECT ON t FROM reader");
    assertThat(catalog(connection).ask(mayRead)).isFalse();
  }
}
