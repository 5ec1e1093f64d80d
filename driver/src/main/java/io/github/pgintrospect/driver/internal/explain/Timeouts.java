package io.github.pgintrospect.driver.internal.explain;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.ServerCatalog;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.postgresql.core.BaseConnection;

/**
 * The timeouts that end a session whose transaction has to wait for us, in milliseconds.
 *
 * @param idle how long it may send nothing
 * @param transaction how long it may last
 */
record Timeouts(long idle, long transaction) {
  /** How long an error waits for its explanation, and how long one query of ours may run. */
  static final int OURS = 2000;

  private static final long NEVER = Long.MAX_VALUE;
  private static final String IDLE = "idle_in_transaction_session_timeout";
  private static final String TRANSACTION = "transaction_timeout";

  static final Timeouts NONE = new Timeouts(NEVER, NEVER);

  /** Those that the server has, in the order of the components. */
  static List<String> names(Catalog catalog) {
    List<String> names = new ArrayList<>();
    if (catalog.has(Feature.IDLE_TRANSACTION_TIMEOUT)) {
      names.add(IDLE);
    }
    if (catalog.has(Feature.TRANSACTION_TIMEOUT)) {
      names.add(TRANSACTION);
    }
    return names;
  }

  /** Keeps the shortest that a session has had, since an error brings an earlier value back. */
  Timeouts and(List<String> shown) {
    return new Timeouts(Math.min(idle, millis(shown, 0)), Math.min(transaction, millis(shown, 1)));
  }

  private static long millis(List<String> shown, int index) {
    if (index >= shown.size() || shown.get(index).equals("0")) {
      return NEVER;
    }
    String value = shown.get(index);
    TimeUnit unit =
        switch (value.replaceAll("\\d", "")) {
          case "s" -> TimeUnit.SECONDS;
          case "min" -> TimeUnit.MINUTES;
          case "h" -> TimeUnit.HOURS;
          case "d" -> TimeUnit.DAYS;
          default -> TimeUnit.MILLISECONDS;
        };
    return unit.toMillis(Long.parseLong(value.replaceAll("\\D", "")));
  }

  boolean endsIdleSession() {
    return idle != NEVER;
  }

  /** How long an open transaction may wait for us. Nothing can give its time back. */
  long patience() {
    return Math.min(OURS, transaction / 10);
  }

  /**
   * Runs work in one transaction, under our timeouts in place of those that the application gave
   * the connection.
   *
   * @param mayBreak whether to break a connection whose server is silent, and not wait for ever
   */
  static <T> T replaced(BaseConnection connection, boolean mayBreak, Catalog.Work<T> work)
      throws SQLException {
    return new ServerCatalog(connection, connection)
        .exclusively(
            held -> {
              Catalog catalog = held.withSetting("statement_timeout", OURS + "ms");
              // In the application's transaction, this would stop a timer that nothing restarts.
              for (String name : held.inTransaction() ? List.<String>of() : names(held)) {
                catalog = catalog.withSetting(name, "0");
              }
              int usual = connection.getNetworkTimeout();
              if (mayBreak || (usual > 0 && usual < 2 * OURS)) {
                connection.setNetworkTimeout(Runnable::run, 2 * OURS);
              }
              try {
                return catalog.inOneSnapshot(work);
              } finally {
                if (!connection.isClosed()) {
                  connection.setNetworkTimeout(Runnable::run, usual);
                }
              }
            });
  }
}
