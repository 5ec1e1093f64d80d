package io.github.pgintrospect.driver.internal.explain;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.ServerCatalog;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Keeps spare connections from costing the application one of its own.
 *
 * <p>Only a session can ask how many slots are free, so a spare connection asks first of all, and
 * ends if it has the last. That leaves a short time in which it is in the way, and the application
 * may also want several slots at once. So a connect that was refused while a spare connection
 * existed is made again, once that has gone.
 */
public final class Slots {
  /** The rows of other roles do not show their kind, but only a client has both of these. */
  private static final Query<Boolean> ALL_TAKEN =
      Query.live(
          """
          SELECT (NOT r.rolsuper AND ((r.rolconnlimit >= 0 AND n.of_role >= r.rolconnlimit)
                                   OR (d.datconnlimit >= 0 AND n.of_database >= d.datconnlimit)))
                 OR n.of_server >= (current_setting('max_connections')::int4
                      - current_setting('superuser_reserved_connections')::int4
                      - COALESCE(current_setting('reserved_connections', true)::int4, 0)) AS taken
          FROM pg_roles r, pg_database d,
               LATERAL (SELECT count(*) FILTER (WHERE a.usesysid = r.oid) AS of_role,
                               count(*) FILTER (WHERE a.datid = d.oid) AS of_database,
                               count(*) AS of_server
                        FROM pg_stat_get_activity(NULL) a
                        WHERE a.usesysid IS NOT NULL AND a.datid IS NOT NULL) n
          WHERE r.rolname = SESSION_USER AND d.datname = current_database()
          """,
          rows -> rows.one().bool("taken"));

  /** A slot that is held for longer belongs to a server that hangs, and is not waited for. */
  private static final long LONGEST_HOLD = TimeUnit.MILLISECONDS.toNanos(3L * Timeouts.OURS);

  /** A refusal was decided at most so long before it arrives, however long a pool has waited. */
  private static final long DECIDED = TimeUnit.SECONDS.toNanos(1);

  // Its monitor guards everything here.
  private static final List<Slot> RECENT = new ArrayList<>();
  private static int retrying;

  /** The time for which a spare connection may exist. */
  static final class Slot {
    private boolean lent;
    private boolean freed;
    private long end = System.nanoTime() + LONGEST_HOLD;

    /** Notes that the connection is one of a pool's. */
    void borrowed() {
      synchronized (RECENT) {
        lent = true;
      }
    }

    void free() {
      synchronized (RECENT) {
        freed = true;
        end = System.nanoTime();
        RECENT.notifyAll();
      }
    }
  }

  private Slots() {}

  /** Returns null while the application waits for a slot. */
  static @Nullable Slot take() {
    synchronized (RECENT) {
      RECENT.removeIf(slot -> System.nanoTime() - slot.end > DECIDED);
      if (retrying > 0) {
        return null;
      }
      Slot slot = new Slot();
      RECENT.add(slot);
      return slot;
    }
  }

  /** Whether another connection of this login would be refused, as far as the server tells. */
  static boolean allTaken(Catalog catalog) throws SQLException {
    try {
      return catalog.ask(ALL_TAKEN);
    } catch (SQLException e) {
      if (ServerCatalog.isRefusal(e)) {
        return false;
      }
      throw e;
    }
  }

  /** Opens a connection for the application. */
  public static <T> T openFirst(Opener<T> opener) throws SQLException {
    long start = System.nanoTime();
    try {
      return opener.open();
    } catch (SQLException e) {
      if (!wereInTheWay(e, start)) {
        throw e;
      }
    }
    try {
      awaitAll();
      return opener.open();
    } finally {
      synchronized (RECENT) {
        retrying--;
      }
    }
  }

  /** If so, no new slot is taken until the retry is over. */
  private static boolean wereInTheWay(SQLException refusal, long start) {
    String state = refusal.getSQLState();
    // The second is PgBouncer's. A pool that has run dry gives none.
    boolean full = "53300".equals(state) || "08P01".equals(state);
    long now = System.nanoTime();
    long window = Math.min(now - start, DECIDED);
    synchronized (RECENT) {
      boolean were =
          RECENT.stream()
              .anyMatch(slot -> now - slot.end <= window && (full || (state == null && slot.lent)));
      retrying += were ? 1 : 0;
      return were;
    }
  }

  private static void awaitAll() {
    synchronized (RECENT) {
      try {
        for (Slot slot : List.copyOf(RECENT)) {
          while (!slot.freed && slot.end - System.nanoTime() > 0) {
            TimeUnit.NANOSECONDS.timedWait(RECENT, slot.end - System.nanoTime());
          }
        }
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
