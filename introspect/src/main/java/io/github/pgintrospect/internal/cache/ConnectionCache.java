package io.github.pgintrospect.internal.cache;

import io.github.pgintrospect.CacheStatistics;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.ServerCatalog;
import java.sql.SQLException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.ReentrantLock;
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
 * <p>No connection waits for another's load, and the lock is not held while this class does I/O.
 */
public final class ConnectionCache {
  /** An answer, its size, and the context that it was read in. */
  record Loaded<T>(T answer, int rows, SessionContext context) {}

  interface Loader<T> {
    Loaded<T> load() throws SQLException;
  }

  /** All that a hit needs, behind one volatile read. */
  private record View(
      ServerCache server, String context, Moment asOf, boolean keepsSnapshots, boolean awaitsEnd) {}

  private final BaseConnection connection;
  private final long maxAgeNanos;
  private final long maxEntries;
  private final LongSupplier clock;

  private final ReentrantLock lock = new ReentrantLock();
  private final SessionState state = new SessionState();
  private boolean keepsSnapshots;
  private volatile @Nullable ServerCache server;
  private volatile @Nullable View view;
  private volatile boolean awaitsEnd;
  private volatile boolean apart;
  private volatile boolean madeTemporary;
  private final AtomicInteger effectCount = new AtomicInteger();

  /** Takes pgjdbc's own connection, and a clock in nanoseconds. Does no I/O. */
  public ConnectionCache(
      BaseConnection connection, long maxStalenessMillis, long maxEntries, LongSupplier clock) {
    this.connection = connection;
    this.maxAgeNanos = TimeUnit.MILLISECONDS.toNanos(maxStalenessMillis);
    this.maxEntries = maxEntries;
    this.clock = clock;
  }

  /**
   * Narrows an effect just before its SQL runs. DDL on a temporary table concerns no one else, but
   * only the server knows what a name means; it is asked only in a session that has made one.
   */
  public Effect narrow(Effect effect) {
    String relation = effect.relation();
    return relation != null && madeTemporary && isTemporary(relation)
        ? new Effect(Effect.SESSION)
        : effect;
  }

  private boolean isTemporary(String relation) {
    try {
      return catalog().ask(SessionContext.IS_TEMPORARY, relation);
    } catch (SQLException e) {
      // The application's statement reports what is wrong, and counts as a change.
      return false;
    }
  }

  /** Takes in SQL that ran or failed, or a call that may have ended the transaction. */
  public void executed(Effect effect, boolean succeeded) {
    if (!awaitsEnd && effect.changesNothing()) {
      return;
    }
    boolean either = effect.withEscapes() != null && !connection.getStandardConformingStrings();
    apply(either ? effect.or(Effect.NONE) : effect, succeeded, false);
  }

  /** Takes in that the application has let go of the connection. */
  public void closed() {
    apply(new Effect(Effect.SESSION), false, true);
    server = null;
    if (connection.getQueryExecutor().isClosed()) {
      Servers.detach(connection);
    }
  }

  private void apply(Effect effect, boolean succeeded, boolean closed) {
    boolean publish;
    lock.lock();
    try {
      // On a broken connection the outcome is unknown, which counts as a commit.
      boolean idle = closed || connection.getQueryExecutor().isClosed() || isIdle();
      if (!idle && effect.flags() == 0) {
        return;
      }
      publish = state.apply(effect, succeeded, idle, now());
      if (effect.has(Effect.MAKES_TEMP)) {
        madeTemporary = true;
      }
      effectCount.incrementAndGet();
      refresh();
    } finally {
      lock.unlock();
    }
    if (publish) {
      Servers.publishChange(connection);
    }
  }

  private void refresh() {
    awaitsEnd = state.awaitsEnd();
    apart = state.isApart();
    String context = apart ? null : state.context();
    ServerCache shared = server;
    View old = view;
    if (context == null || shared == null) {
      view = null;
    } else {
      // Entries keep their context alive, so let them share one.
      String kept = old != null && old.context.equals(context) ? old.context : context;
      view = new View(shared, kept, state.asOf(), keepsSnapshots, awaitsEnd);
    }
  }

  /** Whether the open transaction may have changed the catalog. */
  public boolean hasUncommittedChange() {
    lock.lock();
    try {
      return state.hasUncommittedChange();
    } finally {
      lock.unlock();
    }
  }

  /** The counts of this connection's server, which takes a round trip to learn at first. */
  public CacheStatistics statistics() throws SQLException {
    ServerCache shared = server;
    return (shared != null ? shared : attach(probe())).statistics();
  }

  /** Whether questions should go to the cache at all just now. */
  boolean isInUse() {
    if (apart) {
      // The transaction may have ended beneath the wrapper.
      executed(Effect.NONE, true);
    }
    return maxAgeNanos > 0 && !apart;
  }

  /** The entry's answer, or null if there is none that may be used. */
  @Nullable Object find(Object question, @Nullable Object[] arguments) {
    View known = view;
    if (known == null) {
      return null;
    }
    TransactionState transaction = connection.getTransactionState();
    if (transaction == TransactionState.IDLE && known.awaitsEnd) {
      executed(Effect.NONE, true);
      return null;
    } else if (transaction != TransactionState.IDLE
        && (transaction == TransactionState.FAILED || known.keepsSnapshots)) {
      return null;
    }
    ServerCache shared = known.server;
    ServerCache.Entry entry = shared.get(new ServerCache.Key(known.context, question, arguments));
    long nanos = clock.getAsLong();
    if (entry == null
        || !shared.isCurrent(entry.asOf(), nanos, maxAgeNanos)
        || !shared.isCurrent(known.asOf, nanos, maxAgeNanos)) {
      return null;
    }
    shared.hits.increment();
    return entry.answer();
  }

  /** Loads an answer, and files it if it may be shared. */
  <T> T load(Object question, @Nullable Object[] arguments, Loader<T> loader) throws SQLException {
    int before = effectCount.get();
    Moment asOf = now();
    Loaded<T> loaded = loader.load();
    View known = learn(loaded.context(), before, asOf);
    attach(loaded.context()).misses.increment();
    if (known != null) {
      known.server.put(
          new ServerCache.Key(known.context, question, arguments),
          new ServerCache.Entry(loaded.answer(), loaded.rows(), asOf));
    }
    return loaded.answer();
  }

  /**
   * Learns the context in a round trip of its own, unless it is known. Returns false where the
   * cache can neither serve nor keep an answer, and leaves any error for pgjdbc to report.
   */
  boolean ensureContext() throws SQLException {
    if (connection.isClosed()
        || connection.getTransactionState() == TransactionState.FAILED
        || !catalog().has(Feature.INTROSPECTION)) {
      return false;
    }
    View known = view;
    Moment asOf = now();
    if (known != null && known.server.isCurrent(known.asOf, asOf.nanos(), maxAgeNanos)) {
      return true;
    }
    int before = effectCount.get();
    return learn(probe(), before, asOf) != null;
  }

  SessionContext probe() throws SQLException {
    return catalog().ask(SessionContext.QUERY);
  }

  /** Returns the view of a context whose answers may be shared, or null. */
  private @Nullable View learn(SessionContext context, int effectsBefore, Moment asOf) {
    attach(context);
    boolean idle = isIdle();
    boolean shareable = !context.written() && (!context.oldSnapshot() || idle);
    lock.lock();
    try {
      if (effectCount.get() != effectsBefore) {
        // Another thread used the connection meanwhile.
        return null;
      } else if (shareable) {
        state.confirm(context, asOf, idle);
      } else {
        state.confirmAtEnd(context, asOf);
      }
      keepsSnapshots = context.keepsSnapshots();
      refresh();
      return shareable ? view : null;
    } finally {
      lock.unlock();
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

  private ServerCatalog catalog() {
    return new ServerCatalog(connection, connection);
  }

  private boolean isIdle() {
    return connection.getTransactionState() == TransactionState.IDLE;
  }

  private Moment now() {
    return new Moment(Servers.generation(), clock.getAsLong());
  }
}
