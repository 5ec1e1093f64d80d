package io.github.pgintrospect.driver.cache;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.driver.internal.Settings;
import io.github.pgintrospect.privilege.TablePrivilege;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.RoundTrips;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** A table that one of two roles may read, and wrapped connections whose clock stands still. */
final class Shop {
  static final String REVOKE = "REVOKE SELECT ON public.orders FROM clerk";
  static final String GRANT = "GRANT SELECT ON public.orders TO clerk";

  private final Database db;
  private final AtomicLong nanos = new AtomicLong();

  Shop(Database db) throws SQLException {
    this.db = db;
    db.execute(
        "CREATE ROLE clerk LOGIN; CREATE ROLE guest LOGIN; CREATE TABLE orders (id int);" + GRANT);
  }

  Connection connect(String... properties) throws SQLException {
    return wrap(db.connectAs("postgres", properties));
  }

  /** A connection whose round trips are counted. */
  Connection counted() throws SQLException {
    return connect(RoundTrips.PROPERTY);
  }

  Connection wrap(Connection plain) throws SQLException {
    return wrap(plain, "");
  }

  Connection wrap(Connection plain, String recording) throws SQLException {
    return new Settings(5000, 10_000, true, false, recording, nanos::get).wrap(plain, null, null);
  }

  void advanceMillis(long millis) {
    nanos.addAndGet(TimeUnit.MILLISECONDS.toNanos(millis));
  }

  static boolean clerkReads(Connection connection) throws SQLException {
    return clerkReads(Introspector.of(connection));
  }

  static boolean clerkReads(Introspector pg) throws SQLException {
    return pg.privileges().forRole("clerk").onTable("public.orders").has(TablePrivilege.SELECT);
  }

  /** Whether the current role may read what the search path calls orders. */
  static boolean reads(Connection connection) throws SQLException {
    return Introspector.of(connection).privileges().onTable("orders").has(TablePrivilege.SELECT);
  }
}
