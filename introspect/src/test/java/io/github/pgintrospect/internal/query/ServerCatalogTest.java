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
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.TransactionState;

@PostgresTest
class ServerCatalogTest {
  static final List<String> MODES =
      List.of(
          "autosave=never",
          "autosave=always",
          "autosave=conservative",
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
    db.execute("CREATE TABLE t (); CREATE ROLE reader");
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
    Connection connection = db.connectAs("postgres", mode);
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
    Connection connection = db.connectAs("postgres", mode);
    connection.setAutoCommit(false);
    Sql.execute(connection, "SET LOCAL lock_timeout = '7s'");
    Catalog catalog = catalog(connection);

    askWellAndBadly(catalog);
    assertThat(catalog.withSetting("lock_timeout", "1s").ask(SETTING, "lock_timeout"))
        .isEqualTo("1s");

    assertThat(Sql.text(connection, "SHOW lock_timeout")).isEqualTo("7s");
    assertThat(Sql.text(connection, "SELECT pg_current_xact_id_if_assigned()")).isNull();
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

  @Test
  void seesARevokeThatWasCommittedDuringTheTransaction(Database db) throws SQLException {
    Query<Boolean> mayRead =
        Query.live(
            "SELECT has_table_privilege('reader', 't', 'SELECT') AS held",
            rows -> rows.one().bool("held"));
    db.execute("GRANT SELECT ON t TO reader");
    Connection connection = db.connect();
    Sql.execute(connection, "BEGIN");
    for (int i = 0; i < 7; i++) {
      assertThat(catalog(connection).ask(mayRead)).isTrue();
    }
    db.execute("REVOKE SELECT ON t FROM reader");
    assertThat(catalog(connection).ask(mayRead)).isFalse();
  }
}
