package io.github.pgintrospect.driver.cache;

import static io.github.pgintrospect.driver.cache.Shop.REVOKE;
import static io.github.pgintrospect.driver.cache.Shop.clerkReads;
import static io.github.pgintrospect.driver.cache.Shop.reads;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.CacheStatistics;
import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.RoundTrips;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What is shared, what is kept apart, and what it costs in round trips. */
@PostgresTest
class SharingTest {
  private Shop shop;
  private Connection one;
  private Connection two;

  @BeforeEach
  void open(Database db) throws SQLException {
    shop = new Shop(db);
    one = shop.counted();
    two = shop.counted();
  }

  private static CacheStatistics statistics(Connection connection) throws SQLException {
    return Introspector.of(connection).cacheStatistics();
  }

  @Test
  void aMissIsOneRoundTripAndServesThePool() throws SQLException {
    assertThat(RoundTrips.of(() -> reads(two))).isEqualTo(1);
    assertThat(RoundTrips.of(() -> clerkReads(one))).isEqualTo(1);
    assertThat(RoundTrips.of(() -> clerkReads(two))).isZero();
    Sql.execute(two, REVOKE);
    assertThat(statistics(one)).isEqualTo(new CacheStatistics(1, 2, 1, 0));
  }

  @Test
  void ordinaryWorkAddsNoRoundTripAndOutdatesNothing(Database db) throws SQLException {
    assertThat(reads(one)).isTrue();
    Connection plain = db.connectAs("postgres", RoundTrips.PROPERTY);
    assertThat(RoundTrips.of(() -> work(one))).isEqualTo(RoundTrips.of(() -> work(plain)));
    assertThat(RoundTrips.of(() -> reads(one))).isZero();
  }

  private static void work(Connection connection) throws SQLException {
    connection.setAutoCommit(false);
    Sql.execute(connection, "SET LOCAL app.user_id = 7; INSERT INTO orders VALUES (1)");
    Sql.rows(connection, "UPDATE orders SET id = ? RETURNING id", 2);
    connection.rollback(connection.setSavepoint());
    connection.commit();
    Sql.rows(connection, "SELECT * FROM orders");
    connection.rollback();
  }

  @Test
  void tenantsThatAreSetOnEveryRequestNeedNoRoundTrip(Database db) throws SQLException {
    db.execute(
        """
        CREATE SCHEMA a; CREATE SCHEMA b; CREATE TABLE a.orders (); CREATE TABLE b.orders ();
        GRANT USAGE ON SCHEMA a, b TO PUBLIC;
        GRANT SELECT ON a.orders TO clerk; GRANT SELECT ON b.orders TO guest
        """);
    statistics(two);
    reads(two);
    int trips = 0;
    for (Connection connection : List.of(one, two, one)) {
      connection.setAutoCommit(false);
      for (String role : List.of("clerk", "guest")) {
        for (String schema : List.of("a", "b")) {
          Sql.execute(connection, "SET LOCAL ROLE " + role);
          connection.setSchema(schema);
          boolean expected = role.equals("clerk") == schema.equals("a");
          trips += RoundTrips.of(() -> assertThat(reads(connection)).isEqualTo(expected));
          connection.commit();
        }
      }
    }
    assertThat(trips).isEqualTo(4);
  }

  @Test
  void aTemporaryTableConcernsOnlyItsSession() throws SQLException {
    Sql.execute(one, "SET ROLE guest");
    Sql.execute(two, "SET ROLE guest");
    assertThat(reads(one) || reads(two)).isFalse();
    for (String sql :
        List.of(
            "CREATE TEMP TABLE orders (id int)",
            "CREATE TEMP SEQUENCE s",
            "DROP SEQUENCE s",
            "CREATE INDEX ON orders (id)",
            "ALTER TABLE orders ADD note text",
            "ANALYZE orders")) {
      Sql.execute(one, sql);
      assertThat(reads(one)).isTrue();
      assertThat(reads(two)).isFalse();
    }
    assertThat(RoundTrips.of(() -> reads(one))).isZero();
    Sql.execute(one, "DROP TABLE IF EXISTS orders");
    assertThat(reads(one)).isFalse();
    Sql.execute(one, "DISCARD ALL");
    assertThat(statistics(two).invalidations()).isZero();

    Sql.execute(one, "DROP TABLE orders");
    assertThatThrownBy(() -> reads(two)).hasMessageContaining("does not exist");
  }

  @Test
  void aRequestThatWritesFirstStillHits() throws SQLException {
    reads(two);
    one.setAutoCommit(false);
    int trips = 0;
    for (int request = 0; request < 5; request++) {
      Sql.execute(one, "INSERT INTO orders VALUES (1)");
      trips += RoundTrips.of(() -> reads(one));
      one.commit();
    }
    assertThat(trips).isEqualTo(1);
  }

  @Test
  void aSettingWhoseNameIsBoundCostsOneRoundTrip() throws SQLException {
    one.setAutoCommit(false);
    Sql.text(one, "SELECT set_config(?, 'guest', true)", "role");
    assertThat(reads(one)).isFalse();
    Sql.text(one, "SELECT set_config('app.tenant'::text, ?, true)", "7");
    assertThat(RoundTrips.of(() -> reads(one))).isZero();
  }

  @Test
  void needsNoRightToReadTheListOfDatabases(Database db) throws SQLException {
    db.execute("REVOKE SELECT ON pg_database FROM PUBLIC");
    Connection clerk = shop.wrap(db.connectAs("clerk", RoundTrips.PROPERTY));
    assertThat(reads(clerk)).isTrue();
    assertThat(RoundTrips.of(() -> reads(clerk))).isZero();
  }

  @Test
  void aRolledBackChangeOutdatesNothing() throws SQLException {
    assertThat(clerkReads(one) && clerkReads(two)).isTrue();
    one.setAutoCommit(false);
    Sql.execute(one, REVOKE);
    one.rollback();
    assertThat(clerkReads(one)).isTrue();
    assertThat(RoundTrips.of(() -> clerkReads(two))).isZero();
  }

  @Test
  void databasesShareRolesAndNothingElse(Database db) throws SQLException {
    try (Database other = db.server().createDatabase()) {
      other.execute("CREATE TABLE orders (); GRANT SELECT ON orders TO guest");
      Connection elsewhere = shop.wrap(other.connect());
      assertThat(clerkReads(elsewhere)).isFalse();
      assertThat(clerkReads(one)).isTrue();
      assertThat(clerkReads(elsewhere)).isFalse();
      Sql.execute(one, "GRANT guest TO clerk");
      assertThat(clerkReads(elsewhere)).isTrue();
    }
  }

  @Test
  void anUnseenUncommittedChangeReachesNoOtherConnection(Database db) throws SQLException {
    db.execute("CREATE FUNCTION f() RETURNS void LANGUAGE plpgsql AS 'BEGIN " + REVOKE + "; END'");
    reads(two);
    one.setAutoCommit(false);
    Sql.execute(one, "SELECT f()");
    assertThat(clerkReads(one)).isFalse();
    assertThat(clerkReads(two)).isTrue();
  }

  @Test
  void anOldSnapshotNeitherGivesNorTakes() throws SQLException {
    one.setTransactionIsolation(Connection.TRANSACTION_REPEATABLE_READ);
    one.setAutoCommit(false);
    Sql.execute(one, "SELECT");
    Sql.execute(two, "CREATE ROLE newcomer");
    reads(two);
    for (int round = 0; round < 2; round++) {
      assertThat(Introspector.of(one).roles().find("newcomer")).isEmpty();
      assertThat(Introspector.of(two).roles().find("newcomer")).isPresent();
    }
  }

  @Test
  void positionsAndPlainConnectionsAreNeverCached(Database db) throws SQLException {
    db.execute("CREATE SEQUENCE s");
    var before = Introspector.of(one).sequences().position("s");
    Sql.execute(one, "SELECT nextval('s')");
    assertThat(Introspector.of(one).sequences().position("s")).isNotEqualTo(before);

    for (Connection uncached :
        List.of(
            db.connectAs("postgres", RoundTrips.PROPERTY),
            db.connectWrapped(RoundTrips.PROPERTY, "introspect.maxStalenessMillis=0"))) {
      reads(uncached);
      assertThat(RoundTrips.of(() -> reads(uncached))).isEqualTo(1);
    }
  }

  @Test
  void aConnectionWithTheCacheOffStillReportsItsChanges(Database db) throws SQLException {
    assertThat(clerkReads(one)).isTrue();
    Sql.execute(db.connectWrapped("introspect.maxStalenessMillis=0"), REVOKE);
    assertThat(clerkReads(one)).isFalse();
  }

  @Test
  void aHitFailsWhereALoadWould() throws SQLException {
    Introspector pg = Introspector.of(one);
    clerkReads(pg);
    assertThatThrownBy(() -> Sql.execute(one, "BEGIN; SELECT 1/0")).hasMessageContaining("zero");
    assertThatThrownBy(() -> clerkReads(pg)).hasMessageContaining("aborted");
    one.close();
    assertThatThrownBy(() -> clerkReads(pg)).hasMessageContaining("closed");
  }

  @Test
  void memoryIsBoundedAndGoesWithTheLastConnectionAndNoThreadStarts(Database db)
      throws SQLException {
    Set<Thread> threads = Thread.getAllStackTraces().keySet();
    Connection small = db.connectWrapped("introspect.maxEntries=20");
    for (int length = 5; length < 300; length++) {
      Introspector.of(small).types().format(1043, length);
    }
    assertThat(statistics(one).entries()).isEqualTo(20);
    assertThat(Thread.getAllStackTraces().keySet())
        .filteredOn(thread -> !thread.getName().startsWith("PostgreSQL-JDBC"))
        .isSubsetOf(threads);
    small.close();
    assertThat(statistics(one).entries()).isEqualTo(20);
    one.close();
    assertThat(statistics(two)).isEqualTo(new CacheStatistics(0, 0, 0, 0));
  }
}
