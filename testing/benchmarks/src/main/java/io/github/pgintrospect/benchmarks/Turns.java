package io.github.pgintrospect.benchmarks;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.Callable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.postgresql.jdbc.PgConnection;

/**
 * A benchmark whose iterations go to its contenders in turn. Where the scheduler puts a backend
 * changes a round trip more than any contender does, so they share a JVM and a connection.
 */
@State(Scope.Thread)
@SuppressWarnings("NullAway.Init") // JMH calls the set-up methods
public abstract class Turns {
  private Connection connection;
  private List<Callable<?>> contenders;
  private Callable<?> current;
  private int turn;

  /** What to add to the URL. */
  String properties() {
    return "";
  }

  /** Takes a connection of the drop-in driver, and pgjdbc's own beneath it. */
  abstract List<Callable<?>> contenders(Connection wrapped, Connection pgjdbc) throws SQLException;

  /** Checks afterwards that the work was what it was meant to be. */
  void verify(Connection wrapped) throws SQLException {}

  @Setup
  public void connect() throws SQLException {
    connection = DriverManager.getConnection(Stage.wrapped(Stage.url()) + properties());
    contenders = contenders(connection, connection.unwrap(PgConnection.class));
  }

  @Setup(Level.Iteration)
  public void nextTurn() {
    current = contenders.get(turn++ % contenders.size());
  }

  @Benchmark
  public Object run() throws Exception {
    return current.call();
  }

  @TearDown
  public void close() throws SQLException {
    try (Connection closing = connection) {
      verify(closing);
    }
  }
}
