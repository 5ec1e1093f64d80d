package io.github.pgintrospect.driver.internal.explain;

import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.internal.wiring.CatalogIntrospector;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;

/**
 * The one extra connection of this JVM. One thread has it, so that an application's thread never
 * waits longer than it chooses to. Both end after a short time without work.
 */
final class SpareConnection {
  interface Work {
    @Nullable Explanation run(BaseConnection connection) throws SQLException;
  }

  /** Shorter than the 5 s for which DROP DATABASE waits for other sessions to end. */
  private static final int IDLE_SECONDS = 2;

  private static final ScheduledThreadPoolExecutor THREAD =
      new ScheduledThreadPoolExecutor(1, SpareConnection::daemon);

  static {
    THREAD.setKeepAliveTime(IDLE_SECONDS, TimeUnit.SECONDS);
    THREAD.allowCoreThreadTimeOut(true);
    THREAD.setRemoveOnCancelPolicy(true);
  }

  // Only that thread uses these.
  private static @Nullable Connection open;
  private static @Nullable ScheduledFuture<?> closing;

  private SpareConnection() {}

  private static Thread daemon(Runnable work) {
    Thread thread = new Thread(null, work, "pgintrospect-explain", 0, false);
    thread.setDaemon(true);
    return thread;
  }

  static void ask(
      String address,
      Explainer.Opener opener,
      Work work,
      CompletableFuture<Optional<Explanation>> answer) {
    THREAD.execute(
        () -> {
          // Whoever asked may have given up while this waited for its turn.
          if (!answer.isDone()) {
            complete(answer, () -> run(address, opener, work));
          }
        });
  }

  /** Trouble of any kind is no explanation. */
  static void complete(
      CompletableFuture<Optional<Explanation>> answer, Callable<@Nullable Explanation> work) {
    try {
      answer.complete(Optional.ofNullable(work.call()));
    } catch (Exception | StackOverflowError trouble) {
      answer.complete(Optional.empty());
    }
  }

  private static @Nullable Explanation run(String address, Explainer.Opener opener, Work work)
      throws SQLException {
    if (closing != null) {
      closing.cancel(false);
    }
    boolean keep = false;
    try {
      if (open == null
          || open.isClosed()
          || !Login.address(CatalogIntrospector.pgjdbcOf(open)).equals(address)) {
        close();
        open = opener.open();
      }
      BaseConnection pgjdbc = CatalogIntrospector.pgjdbcOf(open);
      // A URL with several hosts, or a routing data source, may have led elsewhere.
      if (!Login.address(pgjdbc).equals(address)) {
        return null;
      }
      // One that a pool has lent goes back at once, and as it was.
      boolean own = open == pgjdbc;
      if (own) {
        pgjdbc.setNetworkTimeout(Runnable::run, 2 * (int) Login.TIME_LIMIT.toMillis());
      }
      Explanation explanation = work.run(pgjdbc);
      keep = own;
      return explanation;
    } finally {
      if (keep) {
        closing = THREAD.schedule(SpareConnection::close, IDLE_SECONDS, TimeUnit.SECONDS);
      } else {
        close();
      }
    }
  }

  private static void close() {
    try (Connection last = open) {
      open = null;
    } catch (SQLException e) {
      // It is gone either way.
    }
  }
}
