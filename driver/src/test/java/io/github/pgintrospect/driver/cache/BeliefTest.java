package io.github.pgintrospect.driver.cache;

import static io.github.pgintrospect.driver.cache.Shop.GRANT;
import static io.github.pgintrospect.driver.cache.Shop.REVOKE;
import static io.github.pgintrospect.driver.cache.Shop.clerkReads;
import static io.github.pgintrospect.driver.cache.Shop.reads;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.internal.cache.ConnectionCache;
import io.github.pgintrospect.sequence.SequencePosition;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.RoundTrips;
import io.github.pgintrospect.testkit.Sql;
import java.lang.ref.WeakReference;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.PGConnection;
import org.postgresql.copy.CopyIn;
import org.postgresql.core.BaseConnection;

/** Where a guess about the session or the server would give a wrong answer, or none. */
@PostgresTest
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class BeliefTest {
  private Shop shop;

  @BeforeAll
  void open(Database db) throws SQLException {
    shop = new Shop(db);
    db.execute("CREATE SEQUENCE s; GRANT SELECT ON s TO clerk");
  }

  @BeforeEach
  void grant() throws SQLException {
    try (Connection connection = shop.connect()) {
      Sql.execute(connection, GRANT);
    }
  }

  @Test
  void aNoticeFromAnEventTriggerHidesNoChange() throws SQLException {
    Connection connection = shop.connect();
    Sql.execute(
        connection,
        """
        CREATE TABLE notes (); CREATE FUNCTION tidy() RETURNS event_trigger
          LANGUAGE plpgsql AS 'BEGIN DROP VIEW IF EXISTS absent; END';
        CREATE EVENT TRIGGER tidy ON ddl_command_start WHEN TAG IN ('DROP TABLE')
          EXECUTE FUNCTION tidy()
        """);
    assertThat(Introspector.of(connection).tables().find("notes")).isPresent();
    Sql.execute(connection, "DROP TABLE IF EXISTS notes");
    assertThat(Introspector.of(connection).tables().find("notes")).isEmpty();
  }

  @Test
  void eachFetchMaySetTheRoleButAFinishedQueryKeepsTheCache() throws SQLException {
    try (Connection connection = shop.counted();
        Statement statement = connection.createStatement()) {
      connection.setAutoCommit(false);
      statement.setFetchSize(2);
      statement.executeQuery("SELECT set_config('role', 'clerk', true)");
      reads(connection);
      assertThat(RoundTrips.of(() -> reads(connection))).isZero();
      statement.setFetchSize(1);
      ResultSet rows =
          statement.executeQuery(
              "SELECT set_config('role', r, true) FROM (VALUES ('clerk'), ('guest')) v (r)");
      for (boolean expected : List.of(true, false)) {
        rows.next();
        assertThat(reads(connection)).isEqualTo(expected);
      }
    }
  }

  @Test
  void whatALoanLeavesOpenIsPublishedWhenAnotherCommitsIt(Database db) throws SQLException {
    Connection pooled = db.connect();
    Connection reader = shop.connect();
    Sql.execute(shop.wrap(pooled), "BEGIN;" + REVOKE);
    Connection nextLoan = shop.wrap(pooled);
    assertThat(clerkReads(reader)).isTrue();
    assertThat(clerkReads(nextLoan)).isFalse();
    Sql.execute(nextLoan, "COMMIT");
    assertThat(clerkReads(reader)).isFalse();
  }

  @Test
  void twoWrappersOfOneSessionSeeEachOthersRole(Database db) throws SQLException {
    Connection pooled = db.connect();
    Connection one = shop.wrap(pooled);
    Connection two = shop.wrap(pooled);
    assertThat(reads(one)).isTrue();
    Sql.execute(two, "SET ROLE guest");
    assertThat(reads(one)).isFalse();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT ON pg_ts_parser, pg_locks, pg_sequence",
        "EXECUTE ON FUNCTION pg_backend_pid, pg_is_in_recovery",
        "EXECUTE ON FUNCTION set_config, current_setting(text), pg_my_temp_schema"
      })
  void deniedBookkeepingFailsNoQuestion(String right, Database db) throws SQLException {
    db.execute("REVOKE " + right + " FROM PUBLIC");
    for (String mode : List.of("preferQueryMode=extended", "preferQueryMode=simple")) {
      for (String state : List.of("SELECT", "BEGIN")) {
        try (Connection clerk = shop.wrap(db.connectAs("clerk", mode))) {
          Sql.execute(clerk, state);
          assertThat(reads(clerk)).isTrue();
          assertThat(Introspector.of(clerk).sequences().position("s").state())
              .isEqualTo(SequencePosition.State.UNUSED);
          assertThat(Sql.rows(clerk.getMetaData().getTables(null, null, "orders", null)))
              .hasSize(1);
          shop.advanceMillis(5000);
        }
      }
    }
    db.execute("GRANT " + right + " TO PUBLIC");
  }

  @Test
  void aTypesOldNameStaysWithTheConnectionThatLearnedIt() throws SQLException {
    Connection early = shop.connect();
    Sql.execute(early, "CREATE TYPE public.purse AS (); CREATE TABLE till (cash public.purse)");
    assertThat(typeOfCash(early)).isEqualTo("purse");
    Sql.execute(early, "ALTER TYPE public.purse RENAME TO coins");
    assertThat(typeOfCash(early)).isEqualTo("purse");
    assertThat(typeOfCash(shop.connect())).isEqualTo("coins");
  }

  private static String typeOfCash(Connection connection) throws SQLException {
    return Sql.rows(connection.getMetaData().getColumns(null, null, "till", null)).get(0).get(5);
  }

  @Test
  void wideAnswersWeighMoreAndExpiredOnesGo(Database db) throws SQLException {
    Connection connection = shop.connect();
    Sql.execute(
        connection,
        IntStream.range(0, 90)
            .mapToObj(i -> "c" + i + " int")
            .collect(Collectors.joining(", ", "CREATE TABLE wide (", ")")));
    Introspector pg = Introspector.of(connection);
    reads(connection);
    assertThat(pg.cacheStatistics().entries()).isOne();
    shop.advanceMillis(5000);
    assertThat(pg.cacheStatistics().entries()).isZero();

    Connection small =
        db.connectWrapped("introspect.maxEntries=100", "introspect.cacheMetadata=true");
    for (int i = 0; i < 20; i++) {
      small.getMetaData().getColumns(null, null, "wide", "%".repeat(i + 1)).close();
    }
    assertThat(Introspector.of(small).cacheStatistics().entries()).isBetween(1L, 10L);
  }

  @Test
  void expiredAnswersGoThoughTheConnectionThatAskedIsIdle() throws SQLException {
    Introspector pg = Introspector.of(shop.connect());
    Connection neverAsks = shop.connect();
    for (boolean keepAlive : List.of(false, true)) {
      WeakReference<Object> answer = new WeakReference<>(pg.tables().columns("orders"));
      shop.advanceMillis(5000);
      assertThat(keepAlive ? neverAsks.isValid(0) : Sql.bool(neverAsks, "SELECT true")).isTrue();
      System.gc();
      assertThat(answer.get()).isNull();
    }
  }

  @Test
  void metadataWaitsForAnotherThreadsCopyAsInPgjdbc() throws Exception {
    Connection connection = shop.connect();
    CopyIn copy = ((PGConnection) connection).getCopyAPI().copyIn("COPY orders FROM STDIN");
    FutureTask<List<List<String>>> tables =
        new FutureTask<>(
            () -> Sql.rows(connection.getMetaData().getTables(null, null, "orders", null)));
    Thread other = new Thread(tables);
    other.start();
    while (other.isAlive() && other.getState() != Thread.State.WAITING) {
      Thread.onSpinWait();
    }
    copy.endCopy();
    assertThat(tables.get()).hasSize(1);
  }

  @Test
  void aLateCloseOfOneLoanHidesNoCommitOfTheNext(Database db) throws Exception {
    Connection pooled = db.connect();
    Connection nextLoan = shop.wrap(pooled);
    Connection reader = shop.connect();
    CompletableFuture<Boolean> sawIdle = new CompletableFuture<>();
    CompletableFuture<Boolean> goOn = new CompletableFuture<>();
    AtomicBoolean closing = new AtomicBoolean();
    // The clock is read between the look at the connection and the report of what it showed.
    ConnectionCache firstLoan =
        new ConnectionCache(
            (BaseConnection) pooled,
            5000,
            10_000,
            () -> closing.get() && sawIdle.complete(true) && goOn.join() ? 1 : 0);
    closing.set(true);
    Thread closer = new Thread(firstLoan::closed);
    closer.start();
    sawIdle.get();
    FutureTask<Object> revoke =
        new FutureTask<>(() -> nextLoan.createStatement().execute("BEGIN;" + REVOKE));
    Thread borrower = new Thread(revoke);
    borrower.start();
    while (borrower.isAlive() && borrower.getState() != Thread.State.WAITING) {
      Thread.onSpinWait();
    }
    goOn.complete(true);
    closer.join();
    revoke.get();
    assertThat(clerkReads(reader)).isTrue();
    Sql.execute(nextLoan, "COMMIT");
    assertThat(clerkReads(reader)).isFalse();
  }
}
