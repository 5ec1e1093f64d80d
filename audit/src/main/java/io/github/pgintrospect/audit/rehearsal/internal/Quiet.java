package io.github.pgintrospect.audit.rehearsal.internal;

import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.TreeSet;
import java.util.concurrent.locks.LockSupport;

/** Whether a database is fit for a rehearsal. */
public final class Quiet {
  /** The SQLState of the refusal of a database in which others are at work. */
  public static final String BUSY = "55006";

  /** A session that was just closed takes a moment to leave the list. */
  private static final int LOOKS = 10;

  private static final Duration PAUSE = Duration.ofMillis(50);

  // A pool's connections are idle most of the time. Of another role's, we may see only the name.
  private static final Query<List<String>> OTHERS =
      Query.live(
          """
          SELECT usename FROM pg_stat_activity
          WHERE datname = current_database() AND pid <> pg_backend_pid() AND usename IS NOT NULL
            AND COALESCE(backend_type = 'client backend', true)
            AND COALESCE(state <> 'idle' OR state_change > (now() - '1 min'::interval), true)
          """,
          rows -> rows.list(row -> row.text("usename")));

  private static final Query<Boolean> READ_ONLY =
      Query.live(
          "SELECT current_setting('transaction_read_only')::bool AS value",
          rows -> rows.one().bool("value"));

  private Quiet() {}

  /** Refuses a standby, and a session that its owner has made read-only. */
  public static void requireWritable(Catalog catalog, boolean readOnly) throws SQLException {
    if (readOnly || catalog.ask(READ_ONLY)) {
      throw new SQLException(
          "A rehearsal has to write, but this session is read-only or the server is a standby",
          "25006");
    }
  }

  /** Refuses a database in which another session is at work, or was in the last minute. */
  public static void requireNobodyElse(Catalog catalog) throws SQLException {
    List<String> others = catalog.ask(OTHERS);
    for (int look = 1; look < LOOKS && !others.isEmpty(); look++) {
      LockSupport.parkNanos(PAUSE.toNanos());
      others = catalog.ask(OTHERS);
    }
    if (!others.isEmpty()) {
      throw new SQLException(
          "Others are at work in this database (%s of %s), and the migration's locks would stop them"
              .formatted(Words.count(others.size(), "session"), Words.roles(new TreeSet<>(others))),
          BUSY);
    }
  }
}
