package io.github.pgintrospect.internal.cache;

import io.github.pgintrospect.CacheStatistics;
import io.github.pgintrospect.internal.cache.SessionState.Belief;
import io.github.pgintrospect.internal.query.Link;
import io.github.pgintrospect.internal.query.PgjdbcInternals;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.ServerCatalog;
import io.github.pgintrospect.internal.sql.Effect;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.TransactionState;

/**
 * One wrapped connection's door to its server's cache.
 *
 * <p><b>Filing.</b> Each load brings back the {@link SessionContext} that it ran under, and is
 * filed under that, never under what we believed. A wrong belief can therefore mislead only its own
 * connection. A load that ran under an old snapshot, or after its transaction wrote anything, is
 * not filed at all: a function or trigger may have changed the catalog there.
 *
 * <p><b>Finding.</b> A hit needs the context without asking for it. {@link SessionState} keeps the
 * one that the last load reported, follows each {@link Effect} that the driver reports, and forgets
 * whatever it cannot follow. Then the next question is a load, which reports the context again.
 *
 * <p><b>Outdating.</b> Entries and beliefs alike carry the {@link Moment} before their load began.
 * A change is published after its commit returns, as a new generation. A load that overlapped the
 * commit began in an earlier generation, so it is never served, whenever it finishes. What we
 * cannot see is bounded by the same moment's age.
 *
 * <p><b>Threads.</b> A statement with its report, and a load with its filing, each hold the
 * connection's turn, so the session's state hears of them in the order in which the server ran
 * them. A hit takes no lock, and no connection waits for another's load.
 */
public final class ConnectionCache {
  private final BaseConnection connection;
  private final long maxAgeNanos;
  private final long maxEntries;
  private final LongSupplier clock;
  final Lock turn;
  final SessionState state;
  private volatile @Nullable ServerCache server;
  private volatile long copyingThread;

  /** Whether a backslash in a plain string has ever been an escape. Guarded by the turn. */
  private boolean hadEscapes;

  /** Takes pgjdbc's own connection, and a clock in nanoseconds. Does no I/O. */
  public ConnectionCache(
      BaseConnection connection, long maxStalenessMillis, long maxEntries, LongSupplier clock) {
    this.connection = connection;
    this.maxAgeNanos = TimeUnit.MILLISECONDS.toNanos(maxStalenessMillis);
    this.maxEntries = maxEntries;
    this.clock = clock;
    turn = Link.of(connection).turn();
    state = SessionState.of(connection);
    // Above a pool, anything may have been set since the last loan.
    reportOutOfTurn(new Effect(Effect.SESSION));
  }

  /**
   * Takes the turn for a call that may run SQL or end the transaction. Returns the effect to pass
   * to {@link #end}, which must follow.
   */
  public Effect begin(Effect effect) {
    turn.lock();
    try {
      settle();
      return effect.changesNothing() ? effect : narrow(effect);
    } catch (RuntimeException | Error e) {
      turn.unlock();
      throw e;
    }
  }

  /**
   * DDL on a temporary table concerns no one else, but only the server knows what a name means. It
   * is asked only in a session that has made one.
   */
  private Effect narrow(Effect effect) {
    hadEscapes |= !connection.getStandardConformingStrings();
    String relation = effect.relation();
    try {
      boolean temporary =
          relation != null
              && state.hasMadeTemporary()
              && catalog().ask(SessionContext.IS_TEMPORARY, relation);
      return temporary ? new Effect(Effect.SESSION) : effect;
    } catch (SQLException e) {
      // The application's statement reports what is wrong, and counts as a change.
      return effect;
    }
  }

  /** Takes in a call that ran or failed, with pgjdbc's statement if any, and gives the turn up. */
  public void end(Effect effect, @Nullable Statement statement, boolean succeeded) {
    try {
      if (!effect.changesNothing()) {
        hadEscapes |= !connection.getStandardConformingStrings();
        boolean either = effect.withEscapes() != null && (hadEscapes || effect.has(Effect.SETTING));
        Effect read = either ? effect.uncertain() : effect;
        boolean unfinished =
            read.flags() != 0 && statement != null && PgjdbcInternals.hasRowsToFetch(statement);
        report(unfinished ? read.or(new Effect(Effect.UNFINISHED)) : read, succeeded);
      } else if (state.awaitsEnd()) {
        report(effect, succeeded);
      }
    } finally {
      turn.unlock();
    }
    dropExpiredIfDue();
  }

  /** The cache has no thread, so whatever the application does takes turns at this. */
  public void dropExpiredIfDue() {
    Servers.dropExpiredIfDue(clock.getAsLong());
  }

  /** Notices that the transaction has ended beneath the wrapper, which counts as a commit. */
  public void settle() {
    if (state.awaitsEnd()) {
      reportOutOfTurn(Effect.NONE);
    }
  }

  /** Takes in that the application has let go of the connection. It waits for no statement. */
  public void closed() {
    // A pool may commit what was left open, now or during another loan.
    reportOutOfTurn(new Effect(Effect.SESSION | Effect.COMMITS));
    state.leaveServer();
    server = null;
    if (connection.getQueryExecutor().isClosed()) {
      Servers.detach(connection);
    }
  }

  /**
   * Reports without waiting. While another thread has the turn, such as the pool's next borrower,
   * an idle connection may at once be in that thread's transaction, which must not count as ended.
   */
  private void reportOutOfTurn(Effect effect) {
    if (turn.tryLock()) {
      try {
        report(effect, false);
      } finally {
        turn.unlock();
      }
    } else if (state.ran(effect.or(Effect.COMMIT), false, false, now())) {
      Servers.publishChange(connection);
    }
  }

  /** The caller has the turn. */
  private void report(Effect effect, boolean succeeded) {
    // On a broken connection the outcome is unknown, which counts as a commit.
    boolean idle = connection.getQueryExecutor().isClosed() || isIdle();
    if ((idle || effect.flags() != 0) && state.ran(effect, succeeded, idle, now())) {
      Servers.publishChange(connection);
    }
  }

  /** Notes that this thread has begun a COPY. The caller has the turn. */
  public void beganCopy() {
    copyingThread = Thread.currentThread().getId();
  }

  /** Whether a COPY that is in progress can end while this thread waits. */
  boolean copiesOnAnotherThread() {
    long thread = copyingThread;
    return thread != 0 && thread != Thread.currentThread().getId();
  }

  /** Whether a statement would now be a transaction of its own. */
  public boolean commitsAtOnce() throws SQLException {
    return isIdle() && !connection.isClosed() && connection.getAutoCommit();
  }

  /** Whether the open transaction may have changed the catalog. */
  public boolean hasUncommittedChange() {
    return state.hasUncommittedChange();
  }

  /** The counts of this connection's server, which takes a round trip to learn at first. */
  public CacheStatistics statistics() throws SQLException {
    ServerCache shared = server;
    if (shared == null) {
      SessionContext context = probe();
      if (context == null) {
        return new CacheStatistics(0, 0, 0, 0);
      }
      shared = attach(context);
    }
    return shared.statistics();
  }

  /** The entry's answer, or null if there is none that may be used. */
  @Nullable Object find(Object question, @Nullable Object[] arguments) {
    Belief known = state.belief();
    if (known == null) {
      return null;
    }
    TransactionState transaction = connection.getTransactionState();
    if (transaction == TransactionState.IDLE
        ? known.awaitsEnd()
        : transaction == TransactionState.FAILED || known.keepsSnapshots()) {
      return null;
    }
    long nanos = clock.getAsLong();
    ServerCache shared = known.server();
    return shared.isCurrent(known.asOf(), nanos, maxAgeNanos)
        ? shared.find(new ServerCache.Key(known.context(), question, arguments), nanos, maxAgeNanos)
        : null;
  }

  /** Asks the server, and files the answer if it may be shared. */
  <T> T load(ServerCatalog catalog, Query<T> query, Object[] arguments) throws SQLException {
    return catalog.exclusively(
        held -> {
          if (!isInUse()) {
            return catalog.ask(query, arguments);
          }
          Moment asOf = now();
          var context = isIdle() ? SessionContext.WHEN_IDLE : SessionContext.QUERY;
          var both = catalog.askBoth(context, query, arguments);
          file(learn(both.first(), asOf), query, arguments, both.second(), both.bytes());
          return both.second();
        });
  }

  /** Whether it is worth asking for the context just now. The caller has the turn. */
  boolean isInUse() {
    settle();
    Moment refused = state.refusedAt;
    // Each refusal is an error in the server's log.
    boolean refusedLately =
        refused != null
            && refused.generation() == Servers.generation()
            && clock.getAsLong() - refused.nanos() < maxAgeNanos;
    return maxAgeNanos > 0 && !refusedLately && !state.bypassesCache();
  }

  /**
   * Learns the context in a round trip of its own. Returns what to file the next answer under, or
   * null. The caller has the turn.
   */
  @Nullable Belief learn() throws SQLException {
    Moment asOf = now();
    return learn(probe(), asOf);
  }

  private @Nullable Belief learn(@Nullable SessionContext context, Moment asOf) {
    if (context == null) {
      state.refusedAt = asOf;
      return null;
    }
    return state.reported(attach(context), context, asOf, isIdle());
  }

  /** Counts a miss, and keeps its answer if there is a belief to file it under. */
  void file(
      @Nullable Belief under,
      Object question,
      @Nullable Object[] arguments,
      Object answer,
      long bytes) {
    ServerCache shared = server;
    if (shared != null) {
      shared.misses.increment();
    }
    dropExpiredIfDue();
    if (under != null) {
      under
          .server()
          .put(
              new ServerCache.Key(under.context(), question, arguments),
              new ServerCache.Entry(answer, bytes, under.asOf(), maxAgeNanos, clock));
    }
  }

  /** Null if the server refuses. */
  private @Nullable SessionContext probe() throws SQLException {
    try {
      return catalog().ask(SessionContext.QUERY);
    } catch (SQLException e) {
      if (ServerCatalog.isRefusal(e)) {
        return null;
      }
      throw e;
    }
  }

  private ServerCache attach(SessionContext context) {
    ServerCache shared = server;
    // Behind a proxy, a connection can outlive its server.
    if (shared == null || !shared.identity.equals(context.server())) {
      shared = Servers.attach(connection, context.server(), maxEntries);
      server = shared;
    }
    return shared;
  }

  ServerCatalog catalog() {
    return new ServerCatalog(connection, connection);
  }

  private boolean isIdle() {
    return connection.getTransactionState() == TransactionState.IDLE;
  }

  private Moment now() {
    return new Moment(Servers.generation(), clock.getAsLong());
  }
}
