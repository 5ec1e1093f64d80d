package io.github.pgintrospect.stacks;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import org.postgresql.PGConnection;

/** Ends sessions of the embedded server, and waits for what it does in the background. */
public final class Sessions {
  private Sessions() {}

  /** Ends a connection's backend, and returns when that is gone. */
  public static void terminate(Database db, Connection victim) throws SQLException {
    int pid = pid(victim);
    try (Connection admin = db.connect()) {
      assertThat(Sql.bool(admin, "SELECT pg_terminate_backend(?)", pid)).isTrue();
      await(admin, "SELECT count(*) = 0 FROM pg_stat_activity WHERE pid = ?", pid);
    }
  }

  public static int pid(Connection connection) throws SQLException {
    return connection.unwrap(PGConnection.class).getBackendPID();
  }

  /** Waits until a query gives true. */
  public static void await(Connection connection, String condition, Object... parameters)
      throws SQLException {
    long deadline = System.nanoTime() + Duration.ofSeconds(30).toNanos();
    while (!Sql.bool(connection, condition, parameters)) {
      assertThat(deadline - System.nanoTime()).as("time left for %s", condition).isPositive();
      LockSupport.parkNanos(Duration.ofMillis(10).toNanos());
    }
  }

  /** Asserts that this is pgjdbc's report of a lost connection. */
  public static void assertLost(Throwable failure) {
    assertThat(failure)
        .isInstanceOfSatisfying(
            SQLException.class, e -> assertThat(e.getSQLState()).isIn("57P01", "08006"));
  }
}
