package io.github.pgintrospect.audit.rehearsal.internal;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.ServerCatalog;
import io.github.pgintrospect.internal.sql.Command;
import java.io.IOException;
import java.io.OutputStream;
import java.io.StringReader;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.SQLTimeoutException;
import java.sql.SQLWarning;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.NativeQuery;
import org.postgresql.core.QueryExecutor;
import org.postgresql.core.ResultHandlerBase;
import org.postgresql.core.SqlCommand;
import org.postgresql.jdbc.AutoSave;
import org.postgresql.jdbc.PreferQueryMode;
import org.postgresql.util.PSQLException;
import org.postgresql.util.PSQLWarning;
import org.postgresql.util.ServerErrorMessage;

/**
 * A transaction that cannot commit, whatever text is given to {@link #attempt}. Nothing here rests
 * on our reading of that text. The server enforces each of three things:
 *
 * <ol>
 *   <li><b>One statement at a time.</b> The text goes in one Parse message, which the server
 *       refuses if it holds several. Inside a transaction block, no routine or DO block may end the
 *       transaction. So only a statement that does nothing else could.
 *   <li><b>That statement would fail.</b> Just before it we declare a cursor WITH HOLD, whose query
 *       fails when it runs. COMMIT has to run it, and so rolls back, and PREPARE TRANSACTION
 *       refuses such a cursor. It is declared anew each time, since a statement may close it. Its
 *       query names no function or operator, which a migration could replace.
 *   <li><b>Nothing runs after the end.</b> A statement is sent only once a savepoint was made for
 *       it, which fails outside a transaction block.
 * </ol>
 *
 * <p>If this process dies, the server rolls back as the connection goes. No setting outlasts the
 * transaction, so a pooler's other clients meet none.
 */
public final class Stage implements AutoCloseable {
  private static final String GUARD =
      "DECLARE pgintrospect_guard%s NO SCROLL CURSOR WITH HOLD FOR SELECT (VALUES (1), (2))";

  /** So a long statement ends, and frees its locks, when we are killed. Windows refuses it. */
  private static final String CHECK_CONNECTION =
      "SET LOCAL client_connection_check_interval = '1s'";

  /** For a statement that catches its own cancellation, and for a client that was suspended. */
  private static final Duration GRACE = Duration.ofSeconds(5);

  /** The server or the connection is in trouble, which says nothing about the migration. */
  private static final String NO_ANSWER = "(08|40|53|57)...|55P03|25P03";

  /** What a rollback leaves in the session. */
  private record Leftovers(List<String> prepared, boolean locks) {}

  private static final Query<Leftovers> LEFTOVERS =
      Query.live(
          """
          SELECT ARRAY(SELECT name FROM pg_prepared_statements WHERE from_sql) AS prepared,
                 EXISTS (SELECT FROM pg_locks
                         WHERE locktype = 'advisory' AND (pid = pg_backend_pid())) AS locks
          """,
          rows -> new Leftovers(rows.one().texts("prepared"), rows.bool("locks")));

  final Catalog catalog;
  final BaseConnection connection;
  private final Duration lockTimeout;
  private final Duration timeLimit;
  private final AutoSave usualAutosave;
  private final int usualNetworkTimeout;
  private Leftovers usualLeftovers = new Leftovers(List.of(), true);
  private boolean checksConnection;
  private int start;
  private long deadline;
  private int marks;

  /** Takes an idle connection, and leaves it so when it is closed. */
  public Stage(Connection handle, Duration lockTimeout, Duration timeLimit) throws SQLException {
    connection = handle.unwrap(BaseConnection.class);
    catalog = new ServerCatalog(handle, connection);
    catalog.require(Feature.REHEARSALS);
    this.lockTimeout = lockTimeout;
    this.timeLimit = timeLimit;
    if (catalog.inTransaction()) {
      throw new SQLException("A rehearsal needs a connection with no open transaction", "25001");
    } else if (connection.getPreferQueryMode() == PreferQueryMode.SIMPLE) {
      throw new SQLFeatureNotSupportedException(
          "A rehearsal does not go with preferQueryMode=simple, in which the server would take several statements at once",
          "0A000");
    }
    usualAutosave = connection.getAutosave();
    usualNetworkTimeout = connection.getNetworkTimeout();
  }

  /** Asks questions on the same connection, and so sees what the transaction has changed. */
  public Catalog catalog() {
    return catalog;
  }

  /** Opens the transaction, and starts the clock. */
  void begin() throws SQLException {
    deadline = System.nanoTime() + timeLimit.toNanos();
    connection.setAutosave(AutoSave.NEVER);
    connection.setNetworkTimeout(Runnable::run, (int) timeLimit.plus(GRACE).toMillis());
    send("BEGIN ISOLATION LEVEL READ COMMITTED", GUARD.formatted("_" + ++marks));
    usualLeftovers = catalog.ask(LEFTOVERS);
    checksConnection = catalog.has(Feature.CONNECTION_CHECK) && attempt(CHECK_CONNECTION) == null;
    start = mark();
  }

  /** Undoes all since the beginning, also the prepared statements and the advisory locks. */
  void rewind() throws SQLException {
    backTo(start);
    Leftovers now = catalog.ask(LEFTOVERS);
    for (String name : now.prepared) {
      if (!usualLeftovers.prepared.contains(name)) {
        send("DEALLOCATE " + SqlText.name(name));
      }
    }
    if (now.locks && !usualLeftovers.locks) {
      send("SELECT pg_catalog.pg_advisory_unlock_all()");
    }
  }

  /** Makes a savepoint. */
  int mark() throws SQLException {
    send("SAVEPOINT pgintrospect_" + ++marks);
    return marks;
  }

  /** Undoes all since a mark, which stays. */
  void backTo(int mark) throws SQLException {
    send("ROLLBACK TO pgintrospect_" + mark);
  }

  /** Gives a mark up, with or without what was done since. */
  void end(int mark, boolean keep) throws SQLException {
    if (!keep) {
      backTo(mark);
    }
    send("RELEASE pgintrospect_" + mark);
  }

  Duration timeLeft() {
    return Duration.ofNanos(deadline - System.nanoTime());
  }

  /** Runs any text. Returns null if it did its job, and else undoes it and says why not. */
  @Nullable Refusal attempt(String text) throws SQLException {
    return attempt(() -> execute(List.of(text), 0));
  }

  @Nullable Refusal attempt(Step step) throws SQLException {
    return step.command instanceof Command.Copy copy && copy.place() == Command.Copy.Place.CLIENT
        ? attempt(() -> copy(step.text, step.rows))
        : attempt(step.text);
  }

  private interface Work {
    @Nullable Refusal run() throws SQLException;
  }

  private @Nullable Refusal attempt(Work work) throws SQLException {
    int mark = ++marks;
    List<String> opening = new ArrayList<>(List.of("SAVEPOINT pgintrospect_" + mark));
    opening.addAll(limits(timeLeft()));
    opening.add(GUARD.formatted(""));
    execute(opening, 0);
    Refusal refusal;
    try {
      refusal = work.run();
    } catch (PSQLException e) {
      ServerErrorMessage said = e.getServerErrorMessage();
      if (said == null || String.valueOf(e.getSQLState()).matches(NO_ANSWER)) {
        throw stopped(e);
      }
      refusal = Refusal.of(said);
    }
    if (!catalog.inTransaction()) {
      throw new SQLException("The statement ended the transaction; nothing was committed", "25000");
    } else if (refusal != null) {
      end(mark, false);
      return refusal;
    }
    List<String> closing = new ArrayList<>(List.of("RELEASE pgintrospect_" + mark));
    closing.addAll(limits(timeLimit));
    String spare = "pgintrospect_" + ++marks;
    closing.addAll(List.of("SAVEPOINT " + spare, "CLOSE pgintrospect_guard", "RELEASE " + spare));
    try {
      execute(closing, 0);
    } catch (SQLException e) {
      if (!"34000".equals(e.getSQLState())) {
        throw e;
      }
      // The statement has closed our cursors.
      send("ROLLBACK TO " + spare, "RELEASE " + spare, GUARD.formatted("_" + ++marks));
    }
    return null;
  }

  /** Set around each statement, since any may change them. */
  private List<String> limits(Duration time) throws SQLException {
    if (time.toMillis() < 1) {
      throw outOfTime(null);
    }
    return Stream.of(
            CHECK_CONNECTION,
            "SET LOCAL statement_timeout = " + time.toMillis(),
            "SET LOCAL lock_timeout = " + lockTimeout.toMillis(),
            "SET LOCAL idle_in_transaction_session_timeout = " + timeLimit.plus(GRACE).toMillis(),
            "SET LOCAL client_min_messages = warning")
        .skip(checksConnection ? 0 : 1)
        .toList();
  }

  private SQLException stopped(SQLException e) {
    if ("55P03".equals(e.getSQLState())) {
      return new SQLException(
          "Another session held a lock for longer than the lock timeout; all was rolled back",
          e.getSQLState(),
          e);
    }
    return timeLeft().toMillis() < 1 ? outOfTime(e) : e;
  }

  private SQLException outOfTime(@Nullable SQLException cause) {
    return new SQLTimeoutException(
        "The time limit of " + timeLimit.toMillis() / 1000.0 + " s is over; all was rolled back",
        "57014",
        cause);
  }

  /** pgjdbc sends COPY in a message that may hold several statements, so it is parsed first. */
  private @Nullable Refusal copy(String text, @Nullable String rows) throws SQLException {
    execute(List.of(text), QueryExecutor.QUERY_DESCRIBE_ONLY);
    try {
      if (rows == null) {
        connection.getCopyAPI().copyOut(text, OutputStream.nullOutputStream());
      } else {
        connection.getCopyAPI().copyIn(text, new StringReader(rows));
      }
      return null;
    } catch (IOException e) {
      throw new SQLException("The connection failed during COPY", "08006", e);
    }
  }

  /** Sends statements of our own, which must not fail. */
  void send(String... statements) throws SQLException {
    execute(List.of(statements), 0);
  }

  /** A JDBC statement would split the text at its semicolons, and rewrite its escapes. */
  private @Nullable Refusal execute(List<String> texts, int flags) throws SQLException {
    QueryExecutor executor = connection.getQueryExecutor();
    org.postgresql.core.Query query =
        executor.wrap(
            texts.stream()
                .map(text -> new NativeQuery(text, new int[0], false, SqlCommand.BLANK))
                .toList());
    Warnings results = new Warnings();
    int always = QueryExecutor.QUERY_SUPPRESS_BEGIN | QueryExecutor.QUERY_ONESHOT;
    executor.execute(query, query.createParameterList(), results, 0, 0, flags | always);
    return results.first;
  }

  /** Keeps the first warning that stands for a failure. */
  private static final class Warnings extends ResultHandlerBase {
    @Nullable Refusal first;

    @Override
    public void handleWarning(SQLWarning warning) {
      ServerErrorMessage said =
          warning instanceof PSQLWarning own ? own.getServerErrorMessage() : null;
      if (first == null && said != null && Refusal.isFailure(said)) {
        first = Refusal.of(said);
      }
    }
  }

  /** Rolls back. Behind a pooler the session is ours only until then, so it is tidied first. */
  @Override
  public void close() throws SQLException {
    try {
      if (start > 0 && isOpen()) {
        rewind();
      }
    } finally {
      if (isOpen()) {
        send("ROLLBACK");
      }
      if (!connection.isClosed()) {
        connection.setAutosave(usualAutosave);
        connection.setNetworkTimeout(Runnable::run, usualNetworkTimeout);
      }
    }
  }

  private boolean isOpen() throws SQLException {
    return !connection.isClosed() && catalog.inTransaction();
  }
}
