package io.github.pgintrospect.faults;

import static org.assertj.core.api.Assertions.catchThrowable;

import io.github.pgintrospect.stacks.Sessions;
import io.github.pgintrospect.testkit.Database;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** A call on another thread, whose backend is waiting. */
final class Blocked {
  private final FutureTask<Throwable> failure;

  /** Starts the call, and returns once the server shows this wait event for its connection. */
  Blocked(Database db, Connection connection, String event, ThrowingCallable call)
      throws SQLException {
    int pid = Sessions.pid(connection);
    failure = new FutureTask<>(() -> catchThrowable(call));
    new Thread(failure).start();
    try (Connection admin = db.connect()) {
      Sessions.await(
          admin,
          "SELECT count(*) = 1 FROM pg_stat_activity WHERE pid = ? AND wait_event = ?",
          pid,
          event);
    }
  }

  void assertLost() throws Exception {
    Sessions.assertLost(failure.get(30, TimeUnit.SECONDS));
  }
}
