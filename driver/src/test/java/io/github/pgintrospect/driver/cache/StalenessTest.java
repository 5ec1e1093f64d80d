package io.github.pgintrospect.driver.cache;

import static io.github.pgintrospect.driver.cache.Shop.GRANT;
import static io.github.pgintrospect.driver.cache.Shop.REVOKE;
import static io.github.pgintrospect.driver.cache.Shop.clerkReads;
import static io.github.pgintrospect.driver.cache.Shop.reads;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.RoundTrips;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What the wrapper cannot see, on a controlled clock. */
@PostgresTest
class StalenessTest {
  @Test
  void anotherClientsChangeShowsAtTheLimit(Database db) throws SQLException {
    Shop shop = new Shop(db);
    Connection connection = shop.connect();
    assertThat(clerkReads(connection)).isTrue();
    db.execute(REVOKE);
    shop.advanceMillis(4999);
    // Another load renews the connection's context, but not the entry.
    reads(connection);
    assertThat(clerkReads(connection)).isTrue();
    shop.advanceMillis(1);
    assertThat(clerkReads(connection)).isFalse();
  }

  @Test
  void ageCountsFromTheStartOfALoad(Database db) throws SQLException {
    Shop shop = new Shop(db);
    Connection connection = shop.counted();
    RoundTrips.duringNext(
        () -> {
          db.execute(REVOKE);
          shop.advanceMillis(5000);
        });
    assertThat(clerkReads(connection)).isTrue();
    reads(connection);
    assertThat(clerkReads(connection)).isFalse();
  }

  @Test
  void aWritersOwnHiddenChangeIsNotCoveredByOthersAnswers(Database db) throws SQLException {
    Shop shop = new Shop(db);
    db.execute("CREATE FUNCTION f() RETURNS void LANGUAGE plpgsql AS 'BEGIN " + REVOKE + "; END'");
    Connection writer = shop.connect();
    assertThat(clerkReads(writer)).isTrue();
    Sql.execute(writer, "BEGIN; SELECT f()");
    shop.advanceMillis(5000);
    assertThat(clerkReads(shop.connect())).isTrue();
    assertThat(List.of(clerkReads(writer), clerkReads(writer))).containsOnly(false);
  }

  @Test
  void aLocalRoleThatALoadHasNoticedEndsWithItsTransaction(Database db) throws SQLException {
    Connection connection = new Shop(db).connect();
    db.execute(
        "CREATE FUNCTION f() RETURNS void LANGUAGE plpgsql AS 'BEGIN SET LOCAL ROLE clerk; END'");
    Sql.execute(connection, "SET ROLE guest");
    clerkReads(connection);
    Sql.execute(connection, "BEGIN; SELECT f()");
    assertThat(reads(connection)).isTrue();
    Sql.execute(connection, "COMMIT");
    assertThat(reads(connection)).isFalse();
  }

  @Test
  void freshAndInvalidateAreImmediate(Database db) throws SQLException {
    Connection connection = new Shop(db).connect();
    assertThat(clerkReads(connection)).isTrue();
    db.execute(REVOKE);
    assertThat(clerkReads(Introspector.of(connection).fresh())).isFalse();
    Introspector.of(connection).invalidate();
    assertThat(clerkReads(connection)).isFalse();
    db.execute(GRANT);
    Introspector.of(db.connect()).invalidate();
    assertThat(clerkReads(connection)).isTrue();
  }

  @Test
  void aRoleSetInsideAFunctionShowsAtTheLimitAndMisleadsNoOneElse(Database db) throws SQLException {
    Shop shop = new Shop(db);
    db.execute("CREATE FUNCTION f() RETURNS void LANGUAGE plpgsql AS 'BEGIN SET ROLE guest; END'");
    Connection hidden = shop.connect();
    Connection other = shop.connect();
    assertThat(reads(hidden)).isTrue();
    Sql.execute(hidden, "SELECT f()");
    shop.advanceMillis(5000);
    assertThat(reads(other)).isTrue();
    assertThat(reads(hidden)).isFalse();
    assertThat(reads(other)).isTrue();
  }
}
