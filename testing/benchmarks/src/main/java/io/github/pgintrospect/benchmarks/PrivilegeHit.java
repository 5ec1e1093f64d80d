package io.github.pgintrospect.benchmarks;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.postgresql.jdbc.PgConnection;

/** Asks about 64 tables in turn. Each thread has a connection, and all share one cache. */
@State(Scope.Thread)
@SuppressWarnings("NullAway.Init") // JMH calls the set-up methods
public class PrivilegeHit {
  private static final String[] NAMES = LargeCatalog.names(64);
  private static final Cache<String, Boolean> CAFFEINE =
      Caffeine.newBuilder().maximumSize(10_000).build();

  @Param({"pgintrospect", "round-trip", "caffeine"})
  public String contender;

  private interface Check {
    boolean mayRead(String table) throws SQLException;
  }

  private Connection connection;
  private Check check;
  private int next;

  static List<Comparison> measure(Stage stage) throws Exception {
    List<Comparison> lines = new ArrayList<>();
    for (int threads = 1; threads <= 2; threads++) {
      List<Jmh.Forks> all =
          Jmh.inForks(
              PrivilegeHit.class,
              stage.small(),
              5,
              threads,
              "pgintrospect",
              "round-trip",
              "caffeine");
      String work = threads == 1 ? "Cached privilege check" : "The same on two threads";
      Samples own = all.get(0).nanos();
      lines.add(Comparison.gain(work + " : the bare query", own, all.get(1).nanos()).atLeast(300));
      lines.add(
          Comparison.cost(work + " : Caffeine and a clock read", own, all.get(2).nanos())
              .atMost(1.5));
    }
    return lines;
  }

  @Setup
  public void connect() throws SQLException {
    connection = DriverManager.getConnection(Stage.wrapped(Stage.url()));
    Introspector pg = Introspector.of(connection);
    Connection pgjdbc = connection.unwrap(PgConnection.class);
    for (String name : NAMES) {
      CAFFEINE.put(name, true);
    }
    check =
        switch (contender) {
          case "pgintrospect" -> table -> pg.privileges().onTable(table).has(TablePrivilege.SELECT);
          case "round-trip" -> table -> bareQuery(pgjdbc, table);
          case "caffeine" ->
              table -> CAFFEINE.getIfPresent(table) != null && System.nanoTime() != 0;
          default -> throw new IllegalArgumentException(contender);
        };
  }

  /** What an application would write without this library. */
  static boolean bareQuery(Connection connection, String table) throws SQLException {
    try (PreparedStatement statement =
        connection.prepareStatement("SELECT has_table_privilege(?, 'SELECT')")) {
      statement.setString(1, table);
      try (ResultSet row = statement.executeQuery()) {
        return row.next() && row.getBoolean(1);
      }
    }
  }

  @Benchmark
  public boolean run() throws SQLException {
    return check.mayRead(NAMES[next++ & (NAMES.length - 1)]);
  }

  @TearDown
  public void close() throws SQLException {
    connection.close();
  }
}
