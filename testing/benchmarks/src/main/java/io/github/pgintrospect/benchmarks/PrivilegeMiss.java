package io.github.pgintrospect.benchmarks;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.privilege.TablePrivilege;
import io.github.pgintrospect.testkit.RoundTrips;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;

/** Asks about each table of the large catalog in turn, so that its entry has always expired. */
public class PrivilegeMiss extends Turns {
  private final String[] names = LargeCatalog.names(Stage.LARGE);
  private int next;

  static List<Comparison> measure(Stage stage) throws Exception {
    String url = stage.catalog(Stage.LARGE);
    List<Samples> idle = Jmh.inTurns(PrivilegeMiss.class, url, 2, 100, 40);
    List<Samples> open = Jmh.inTurns(InTransaction.class, url, 2, 100, 40);
    return List.of(
        Comparison.cost("Privilege check that misses : the bare query", idle.get(0), idle.get(1))
            .atMost(2),
        Comparison.cost("The same in a transaction : the bare query", open.get(0), open.get(1)),
        roundTrips(url));
  }

  private static Comparison roundTrips(String url) throws SQLException {
    String counted = Stage.wrapped(url) + "&" + RoundTrips.PROPERTY;
    try (Connection connection = DriverManager.getConnection(counted)) {
      Introspector pg = Introspector.of(connection);
      List<Double> trips = new ArrayList<>();
      for (String name : LargeCatalog.names(20)) {
        trips.add((double) RoundTrips.of(() -> check(pg, name)));
        trips.add((double) RoundTrips.of(() -> PrivilegeHit.bareQuery(connection, name)));
      }
      List<Samples> both = new Samples(trips).deal(2);
      return Comparison.added("Its round trips : the bare query", both.get(0), both.get(1), "trips")
          .atMost(0);
    }
  }

  /** The same where a savepoint has to guard the application's transaction. */
  public static class InTransaction extends PrivilegeMiss {
    @Override
    List<Callable<?>> contenders(Connection wrapped, Connection pgjdbc) throws SQLException {
      wrapped.setAutoCommit(false);
      Sql.execute(wrapped, "SELECT");
      return super.contenders(wrapped, pgjdbc);
    }
  }

  @Override
  String properties() {
    return "&introspect.maxStalenessMillis=10";
  }

  @Override
  List<Callable<?>> contenders(Connection wrapped, Connection pgjdbc) throws SQLException {
    Introspector pg = Introspector.of(wrapped);
    return List.of(() -> check(pg, nextName()), () -> PrivilegeHit.bareQuery(pgjdbc, nextName()));
  }

  private static boolean check(Introspector pg, String table) throws SQLException {
    return pg.privileges().onTable(table).has(TablePrivilege.SELECT);
  }

  private String nextName() {
    next = (next + 1) % names.length;
    return names[next];
  }

  @Override
  void verify(Connection wrapped) throws SQLException {
    Stage.expect(0, Introspector.of(wrapped).cacheStatistics().hits(), "hits");
  }
}
