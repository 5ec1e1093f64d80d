package io.github.pgintrospect.driver.cache;

import static io.github.pgintrospect.driver.cache.Shop.GRANT;
import static io.github.pgintrospect.driver.cache.Shop.REVOKE;
import static io.github.pgintrospect.driver.cache.Shop.clerkReads;
import static io.github.pgintrospect.driver.cache.Shop.reads;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Named.named;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.RoundTrips;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.PGConnection;
import org.postgresql.copy.CopyOut;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.BaseStatement;

/** A change is noticed however it is sent. */
@PostgresTest
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ChangeRouteTest {
  interface Route {
    void send(Connection connection) throws SQLException;
  }

  private Shop shop;

  @BeforeAll
  void open(Database db) throws SQLException {
    shop = new Shop(db);
    db.execute("CREATE PROCEDURE p() LANGUAGE plpgsql AS $$ BEGIN " + REVOKE + "; END $$");
  }

  static List<Named<Route>> routes() {
    return List.of(
        named("executeUpdate", c -> c.createStatement().executeUpdate(REVOKE)),
        named("executeLargeUpdate", c -> c.createStatement().executeLargeUpdate(REVOKE)),
        named("keys", c -> c.createStatement().execute(REVOKE, Statement.RETURN_GENERATED_KEYS)),
        named("executeQuery", c -> fails(() -> c.createStatement().executeQuery(REVOKE))),
        named("prepared", c -> c.prepareStatement(REVOKE).execute()),
        named("prepared query", c -> fails(() -> c.prepareStatement(REVOKE).executeQuery())),
        named("callable", c -> c.prepareCall("CALL p()").execute()),
        named("execSQLUpdate", c -> ((BaseConnection) c).execSQLUpdate(REVOKE)),
        named("flags", c -> ((BaseStatement) c.createStatement()).executeWithFlags(REVOKE, 0)),
        named(
            "statement of a metadata result",
            c -> c.getMetaData().getTableTypes().getStatement().execute(REVOKE)),
        named(
            "batch",
            c -> {
              Statement statement = c.createStatement();
              statement.addBatch(REVOKE);
              statement.addBatch("INSERT INTO orders VALUES (1)");
              statement.executeBatch();
            }),
        named(
            "prepared batch",
            c -> {
              PreparedStatement statement = c.prepareStatement(REVOKE);
              statement.addBatch();
              statement.executeLargeBatch();
            }),
        named(
            "prepared earlier",
            c -> {
              PreparedStatement statement = c.prepareStatement(REVOKE);
              assertThat(clerkReads(c)).isTrue();
              statement.executeUpdate();
            }),
        named(
            "batch that opens a transaction",
            c -> {
              Statement statement = c.createStatement();
              for (String sql : List.of("BEGIN", REVOKE, "COMMIT", "BEGIN")) {
                statement.addBatch(sql);
              }
              statement.executeBatch();
            }),
        named(
            "updatable result of a catalog",
            c -> {
              ResultSet row =
                  c.createStatement(ResultSet.TYPE_FORWARD_ONLY, ResultSet.CONCUR_UPDATABLE)
                      .executeQuery("SELECT oid, relacl FROM pg_class WHERE relname = 'orders'");
              row.next();
              row.updateNull("relacl");
              if (c.getMetaData().getDatabaseMajorVersion() < 14) {
                // Catalogs have had primary keys only since, and pgjdbc needs one.
                Sql.execute(c, REVOKE);
              } else {
                row.updateRow();
              }
            }),
        named(
            "COPY of a write to a catalog",
            c -> {
              String write = "UPDATE pg_class SET relacl = NULL WHERE relname = 'orders'";
              CopyOut out =
                  ((PGConnection) c)
                      .getCopyAPI()
                      .copyOut("COPY (" + write + " RETURNING 1) TO STDOUT");
              assertThat(out.readFromCopy()).isNotNull();
              assertThat(out.readFromCopy()).isNull();
            }),
        named("comments", c -> Sql.execute(c, "/* /* */ SELECT */ --\n" + REVOKE)),
        named("strings", c -> Sql.execute(c, "SELECT $a$'$a$, E'\\'';" + REVOKE + ";SELECT ''")),
        named(
            "old strings",
            c -> {
              // From 19 the setting can only be on, and only an E string has escapes.
              boolean old = c.getMetaData().getDatabaseMajorVersion() < 19;
              Sql.execute(c, "SET standard_conforming_strings = " + !old);
              Sql.execute(c, "SELECT " + (old ? "" : "E") + "'\\'';" + REVOKE + ";SELECT ''");
            }),
        named("DO", c -> Sql.execute(c, "DO $$ BEGIN " + REVOKE + "; END $$")),
        named("commit, then begin", c -> Sql.execute(c, "BEGIN;" + REVOKE + ";COMMIT;BEGIN")),
        named(
            "failure after a commit",
            c -> fails(() -> Sql.execute(c, "BEGIN;" + REVOKE + ";COMMIT;SELECT 1/0"))));
  }

  private static void fails(RoundTrips.Work work) {
    assertThatThrownBy(work::run).isInstanceOf(SQLException.class);
  }

  @ParameterizedTest
  @MethodSource("routes")
  void showsOnEveryConnection(Route route) throws SQLException {
    try (Connection writer = shop.connect();
        Connection reader = shop.counted()) {
      Sql.execute(writer, GRANT);
      assertThat(clerkReads(writer) && clerkReads(reader)).isTrue();
      assertThat(RoundTrips.of(() -> clerkReads(reader))).isZero();
      route.send(writer);
      assertThat(clerkReads(reader)).isFalse();
      assertThat(clerkReads(writer)).isFalse();
    }
  }

  static List<Named<Route>> commits() {
    return List.of(
        named("commit", Connection::commit),
        named("setAutoCommit", c -> c.setAutoCommit(true)),
        named("END", c -> Sql.execute(c, "END")),
        named("AND CHAIN", c -> Sql.execute(c, "COMMIT AND CHAIN")),
        named(
            "beneath the wrapper, before a rollback",
            c -> {
              c.unwrap(BaseConnection.class).commit();
              Sql.execute(c, "SELECT");
              c.rollback();
            }),
        named(
            "beneath the wrapper",
            c -> {
              c.unwrap(BaseConnection.class).commit();
              c.close();
            }));
  }

  @ParameterizedTest
  @MethodSource("commits")
  void staysPrivateUntilItIsCommitted(Route commit) throws SQLException {
    try (Connection writer = shop.connect();
        Connection reader = shop.connect()) {
      Sql.execute(writer, GRANT);
      assertThat(clerkReads(writer)).isTrue();
      writer.setAutoCommit(false);
      Sql.execute(writer, REVOKE);
      assertThat(clerkReads(writer)).isFalse();
      assertThat(clerkReads(reader)).isTrue();
      commit.send(writer);
      assertThat(clerkReads(reader)).isFalse();
    }
  }

  @Test
  void aPreparedTransactionShowsAfterItsSecondPhase() throws SQLException {
    try (Connection writer = shop.connect();
        Connection reader = shop.connect();
        Connection finisher = shop.connect()) {
      Sql.execute(writer, GRANT);
      Sql.execute(writer, "BEGIN;" + REVOKE + ";PREPARE TRANSACTION 'two'");
      assertThat(clerkReads(writer) && clerkReads(reader)).isTrue();
      Sql.execute(finisher, "COMMIT PREPARED 'two'");
      assertThat(clerkReads(writer) || clerkReads(reader)).isFalse();
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "PREPARE q AS SELECT set_config('role', 'guest', false)|EXECUTE q",
        "BEGIN; DECLARE c CURSOR FOR SELECT set_config('role', 'guest', false)|FETCH c",
        "DO $$ BEGIN EXECUTE 'PREPARE q AS SELECT set_config(''role'', ''guest'', false)'; END $$|EXECUTE q",
        "SELECT|SET SESSION AUTHORIZATION guest",
        "SET ROLE guest; BEGIN; SET LOCAL ROLE clerk|COMMIT",
        "BEGIN; SET ROLE guest; SAVEPOINT s; SET ROLE clerk|ROLLBACK TO s"
      })
  void aRoleShowsWhenItTakesEffect(String steps) throws SQLException {
    try (Connection connection = shop.connect()) {
      Sql.execute(connection, GRANT);
      Sql.execute(connection, steps.substring(0, steps.indexOf('|')));
      assertThat(reads(connection)).isTrue();
      Sql.execute(connection, steps.substring(steps.indexOf('|') + 1));
      assertThat(reads(connection)).isFalse();
    }
  }
}
