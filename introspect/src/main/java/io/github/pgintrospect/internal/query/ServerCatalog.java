package io.github.pgintrospect.internal.query;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.Lock;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.CachedQuery;
import org.postgresql.core.TransactionState;
import org.postgresql.jdbc.AutoSave;

/**
 * Asks the server, in one round trip, and leaves the connection as it was.
 *
 * <p><b>Only our own work is undone.</b> Whether a transaction is open decides the {@link Scope}:
 * none or one of our own on an idle connection, and a savepoint otherwise. From that look until the
 * undo we hold the lock under which pgjdbc talks to the server, so no other thread can begin, end
 * or add to a transaction in between, through the driver or not.
 *
 * <p><b>Bookkeeping never fails a question.</b> If the server refuses a query that only goes along,
 * or has lost a statement that we named, the question is sent again without it.
 */
public final class ServerCatalog implements Catalog {
  private static final String BACKEND = "SELECT pg_catalog.pg_backend_pid() AS pid";

  private static final Query<Instant> TRANSACTION_START =
      Query.live("SELECT CURRENT_TIMESTAMP AS start", rows -> rows.one().instant("start"));

  private final Connection handle;
  private final BaseConnection connection;
  private final Map<String, String> settings;

  /**
   * Takes the connection as the application holds it, and pgjdbc's own beneath it. Once a pool has
   * taken the first back, the second belongs to someone else and is not used.
   */
  public ServerCatalog(Connection handle, BaseConnection connection) {
    this(handle, connection, Map.of());
  }

  private ServerCatalog(
      Connection handle, BaseConnection connection, Map<String, String> settings) {
    this.handle = handle;
    this.connection = connection;
    this.settings = settings;
  }

  /**
   * The answers to two queries that were sent together.
   *
   * @param first null if the server refused that query
   * @param bytes about how much heap the second takes
   */
  public record Both<A, B>(@Nullable A first, B second, long bytes) {}

  /** What a question is sent with unless that has just failed. */
  private enum Extra {
    NAME,
    GUARD
  }

  private interface Held<T> {
    T run(Link link) throws SQLException;
  }

  @Override
  public <T> T ask(Query<T> query, Object... arguments) throws SQLException {
    return hold(link -> run(link, null, query, arguments, Set.of()).second());
  }

  /** Asks a question, with its arguments, and in the same round trip one that it can do without. */
  public <A, B> Both<A, B> askBoth(Query<A> first, Query<B> second, Object... arguments)
      throws SQLException {
    return hold(link -> run(link, first, second, arguments, Set.of()));
  }

  private <A, B> Both<A, B> run(
      Link link, @Nullable Query<A> first, Query<B> query, Object[] arguments, Set<Extra> failed)
      throws SQLException {
    if (!query.isCore()) {
      requireWholeApi();
    }
    List<String> setLocals = setLocals();
    Scope scope =
        inTransaction() ? Scope.SAVEPOINT : setLocals.isEmpty() ? Scope.NONE : Scope.TRANSACTION;
    List<String> texts = new ArrayList<>(scope.opening);
    texts.addAll(setLocals);
    int backendAt = link.route == Link.Route.UNKNOWN ? add(texts, BACKEND) : -1;
    int firstAt = first == null ? -1 : add(texts, first.sql(version()));
    boolean guarded =
        scope == Scope.SAVEPOINT
            && arguments.length > 0
            && !failed.contains(Extra.GUARD)
            && !query.guard().isEmpty();
    int guardAt = guarded ? add(texts, query.guard()) : -1;
    int queryAt = add(texts, query.sql(version()));
    texts.addAll(scope.undoing);

    int threshold = connection.getPrepareThreshold();
    boolean kept = !failed.contains(Extra.NAME) && link.isDirect() && settings.isEmpty();
    CachedQuery parsed = kept ? link.kept(connection, texts) : Link.parse(connection, texts);
    parsed.increaseExecuteCount();
    boolean named = kept && threshold != 0 && parsed.getExecuteCount() >= threshold;
    Exchange exchange = new Exchange(connection);
    try {
      exchange.send(parsed.query, guarded ? TemporaryGuard.withNames(arguments) : arguments, named);
    } catch (SQLException e) {
      if (!undoAfter(e, scope, exchange)) {
        throw e;
      } else if (named && "26000".equals(e.getSQLState())) {
        link.forget(texts);
        return run(link, first, query, arguments, with(failed, Extra.NAME));
      } else if (guarded && exchange.failedAt() == guardAt && TemporaryGuard.hasStopped(e)) {
        throw TemporaryGuard.refusal();
      } else if (isRefusal(e) && guarded && exchange.failedAt() == guardAt) {
        return run(link, first, query, arguments, with(failed, Extra.GUARD));
      } else if (isRefusal(e) && backendAt >= 0 && exchange.failedAt() == backendAt) {
        link.route = Link.Route.PERHAPS_POOLED;
        return run(link, first, query, arguments, failed);
      } else if (isRefusal(e) && firstAt >= 0 && exchange.failedAt() == firstAt) {
        return run(link, null, query, arguments, failed);
      }
      throw e;
    } finally {
      for (int i = 0; named && i < scope.opening.size(); i++) {
        parsed.query.getSubqueries()[i].close();
      }
    }
    if (backendAt >= 0) {
      // A pooler makes up the process id that it gives its client at login.
      boolean same = exchange.rows(backendAt).one().integer("pid") == connection.getBackendPID();
      link.route = same ? Link.Route.DIRECT : Link.Route.PERHAPS_POOLED;
    }
    return new Both<>(
        first == null ? null : first.read(exchange.rows(firstAt)),
        query.read(exchange.rows(queryAt)),
        first == null ? 0 : exchange.bytes(queryAt));
  }

  private static Set<Extra> with(Set<Extra> extras, Extra another) {
    Set<Extra> all = EnumSet.of(another);
    all.addAll(extras);
    return all;
  }

  private static int add(List<String> texts, String text) {
    texts.add(text);
    return texts.size() - 1;
  }

  /** Whether the server denies, lacks or does not support something that a query names. */
  public static boolean isRefusal(SQLException e) {
    String state = String.valueOf(e.getSQLState());
    return state.startsWith("42") || state.equals("0A000");
  }

  private List<String> setLocals() throws SQLException {
    List<String> texts = new ArrayList<>();
    for (Map.Entry<String, String> setting : settings.entrySet()) {
      texts.add(Scope.setLocal(setting.getKey(), setting.getValue()));
    }
    // pgjdbc's property queryTimeout. Its own timer takes a lock that must come before ours.
    try (Statement usual = connection.createStatement()) {
      if (usual.getQueryTimeout() > 0 && !settings.containsKey("statement_timeout")) {
        texts.add(Scope.setLocal("statement_timeout", usual.getQueryTimeout() + "s"));
      }
    }
    return texts;
  }

  /** Undoes a scope that an exchange has left open. Says whether the connection is as it was. */
  private boolean undoAfter(Throwable failure, Scope scope, Exchange exchange) {
    boolean open =
        scope == Scope.SAVEPOINT
            ? exchange.began() && !exchange.endedWith("RELEASE")
            : scope != Scope.NONE && inTransaction();
    try {
      if (open && !connection.isClosed()) {
        new Exchange(connection).send(scope.undoing);
      }
      return !connection.isClosed() && !hasFailed();
    } catch (SQLException e) {
      failure.addSuppressed(e);
      return false;
    }
  }

  private <T> T hold(Held<T> work) throws SQLException {
    // The thread that has the turn may be waiting for this thread to end its COPY.
    requireNoCopy();
    return lock(
        link -> {
          requireUsable();
          return work.run(link);
        });
  }

  /** Work that has no result. */
  public interface Chore {
    void run() throws SQLException;
  }

  /** Holds the connection whatever its state: also closed, or with a failed transaction. */
  public void whileHolding(Chore chore) throws SQLException {
    lock(
        link -> {
          chore.run();
          return true;
        });
  }

  /** The same, unless another thread is using the connection. Returns whether the chore ran. */
  public boolean ifFree(Chore chore) throws SQLException {
    List<Lock> locks =
        List.of(
            Link.of(connection).turn(),
            PgjdbcInternals.typeLock(connection),
            PgjdbcInternals.protocolLock(connection));
    int taken = 0;
    try {
      while (taken < locks.size() && locks.get(taken).tryLock()) {
        taken++;
      }
      if (taken == locks.size()) {
        whileHolding(chore);
      }
      return taken == locks.size();
    } finally {
      locks.subList(0, taken).forEach(Lock::unlock);
    }
  }

  /** Ends the application's transaction. Only for a connection that is about to be closed. */
  public void rollBack() throws SQLException {
    whileHolding(() -> new Exchange(connection).send(List.of("ROLLBACK")));
  }

  /** Restarts the time for which the session may be idle, and does nothing else. */
  public void touch() throws SQLException {
    requireNoCopy();
    whileHolding(() -> new Exchange(connection).sendNothing());
  }

  private <T> T lock(Held<T> work) throws SQLException {
    Link link = Link.of(connection);
    Lock types = PgjdbcInternals.typeLock(connection);
    Lock protocol = PgjdbcInternals.protocolLock(connection);
    link.turn().lock();
    // Reading an array takes the first, and pgjdbc takes the two in this order.
    types.lock();
    protocol.lock();
    link.holds++;
    long resultLimit = PgjdbcInternals.limitResults(connection, PgjdbcInternals.NO_LIMIT);
    try {
      return work.run(link);
    } finally {
      PgjdbcInternals.limitResults(connection, resultLimit);
      link.holds--;
      protocol.unlock();
      types.unlock();
      link.turn().unlock();
    }
  }

  @Override
  public <T> T exclusively(Work<T> work) throws SQLException {
    return hold(link -> work.run(this));
  }

  /**
   * Sends statements that are meant to last, such as SET, or that must take no snapshot, such as
   * SHOW. Nothing is undone, so in a transaction they must not fail. Returns what each SHOW shows.
   */
  public List<String> command(List<String> texts) throws SQLException {
    return hold(
        link -> {
          Exchange exchange = new Exchange(connection);
          exchange.send(texts);
          List<String> shown = new ArrayList<>();
          for (int i = 0; i < texts.size(); i++) {
            if (texts.get(i).startsWith("SHOW ")) {
              shown.add(exchange.rows(i).one().text(texts.get(i).substring("SHOW ".length())));
            }
          }
          return shown;
        });
  }

  /** Work inside a scope. */
  interface ScopedWork<T> {
    /**
     * Takes pgjdbc's own connection. What is sent on it must not end the transaction, and if it
     * fails, the work must send nothing more.
     */
    T run(BaseConnection connection) throws SQLException;
  }

  /**
   * Holds the connection, opens a read-only scope under this view's settings, runs the work, and
   * undoes the scope, also after a failure. The scope is a transaction of its own on an idle
   * connection, and a savepoint otherwise. It costs two round trips.
   */
  <T> T inScope(ScopedWork<T> work) throws SQLException {
    return hold(link -> inScope(inTransaction() ? Scope.SAVEPOINT : Scope.TRANSACTION, work));
  }

  private <T> T inScope(Scope scope, ScopedWork<T> work) throws SQLException {
    requireWholeApi();
    List<String> texts = new ArrayList<>(scope.opening);
    texts.add(Scope.setLocal("transaction_read_only", "on"));
    texts.addAll(setLocals());
    Exchange opening = new Exchange(connection);
    AutoSave usual = Exchange.suspendAutosave(connection.getQueryExecutor());
    try {
      T result;
      try {
        opening.send(texts);
        result = work.run(connection);
      } catch (ScopeLost e) {
        throw e;
      } catch (SQLException | RuntimeException | Error e) {
        undoAfter(e, scope, opening);
        throw e;
      }
      new Exchange(connection).send(scope.undoing);
      return result;
    } finally {
      Exchange.resumeAutosave(connection.getQueryExecutor(), usual);
    }
  }

  @Override
  public <T> T inOneSnapshot(Work<T> work) throws SQLException {
    // In the caller's transaction each question has its savepoint, and nothing else is undone.
    return hold(link -> inTransaction() ? work.run(this) : inScope(Scope.SNAPSHOT, c -> own(work)));
  }

  /** The work may call the application back, on this thread, which no lock keeps out. */
  private <T> T own(Work<T> work) throws SQLException {
    Instant start = ask(TRANSACTION_START);
    T result;
    try {
      result = work.run(this);
    } catch (SQLException | RuntimeException e) {
      requireSameTransaction(start, e);
      throw e;
    }
    requireSameTransaction(start, null);
    return result;
  }

  private void requireSameTransaction(Instant start, @Nullable Exception cause)
      throws SQLException {
    if (!connection.isClosed() && !hasFailed() && !ask(TRANSACTION_START).equals(start)) {
      throw new ScopeLost(cause);
    }
  }

  /** Whatever is open now is the application's. */
  private static final class ScopeLost extends SQLException {
    private static final long serialVersionUID = 1;

    ScopeLost(@Nullable Exception cause) {
      super(
          "A callback ended the snapshot's transaction; it must not use the same connection",
          "25000",
          cause);
    }
  }

  public void requireOpen() throws SQLException {
    if (PgjdbcInternals.isClosed(connection) || (handle != connection && handle.isClosed())) {
      throw new SQLException("This connection has been closed.", "08003");
    }
  }

  private void requireWholeApi() throws SQLException {
    if (!has(Feature.WHOLE_API)) {
      throw Refusal.ofCurrentCall(version());
    }
  }

  /** Fails with the reason if the connection cannot take a query now. */
  private void requireUsable() throws SQLException {
    requireNoCopy();
    if (hasFailed()) {
      throw new SQLException(
          "The current transaction is aborted; roll it back before asking the catalog", "25P02");
    }
  }

  /** Fails at once where a query would wait for the end of a COPY. */
  public void requireNoCopy() throws SQLException {
    requireOpen();
    if (PgjdbcInternals.isCopying(connection)) {
      throw new SQLException(
          "A COPY is in progress on this connection; end it before asking the catalog", "55006");
    }
  }

  private boolean hasFailed() {
    return connection.getTransactionState() == TransactionState.FAILED;
  }

  @Override
  public int version() {
    return connection.getQueryExecutor().getServerVersionNum();
  }

  @Override
  public Catalog fresh() {
    return this;
  }

  @Override
  public ServerCatalog withSetting(String name, String value) {
    Map<String, String> all = new LinkedHashMap<>(settings);
    all.put(name, value);
    return new ServerCatalog(handle, connection, all);
  }

  @Override
  public boolean inTransaction() {
    return connection.getTransactionState() != TransactionState.IDLE;
  }
}
