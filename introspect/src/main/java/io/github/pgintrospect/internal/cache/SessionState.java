package io.github.pgintrospect.internal.cache;

import io.github.pgintrospect.internal.sql.Effect;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;

/**
 * What we believe of one server session: its {@link SessionContext}, and what its open transaction
 * has changed. There is one for each of pgjdbc's connections, so it outlives a pool's loan.
 *
 * <p>It hears of two things. {@link #reported} takes the context that came back with a load. {@link
 * #ran} takes the {@link Effect} of the application's SQL, and follows it where the new value can
 * be read off the text. Whatever cannot be followed is forgotten, until the next report. That
 * includes all that a transaction touched, once it ends or rolls back to a savepoint.
 */
final class SessionState {
  /**
   * All that a hit needs, behind one volatile read.
   *
   * @param context what answers are filed under
   * @param asOf when the oldest part of the context was known
   * @param keepsSnapshots whether a transaction that is open reads an old catalog
   * @param awaitsEnd whether this belief ends with the transaction
   */
  record Belief(
      ServerCache server, String context, Moment asOf, boolean keepsSnapshots, boolean awaitsEnd) {}

  /** The parts of a context that change independently. */
  private enum Part {
    ROLE(Effect.ROLE),
    PATH(Effect.PATH),
    OTHER_SETTINGS(Effect.SETTING | Effect.TEMP);

    final int changedBy;

    Part(int changedBy) {
      this.changedBy = changedBy;
    }
  }

  private record Known(String value, Moment asOf) {}

  private record Report(SessionContext context, Moment asOf) {}

  /** What has happened since the session was last idle. */
  private static final class Transaction {
    /** The parts that it has set, and that its end may set back. */
    final Set<Part> touched = EnumSet.noneOf(Part.class);

    /** Other sessions must hear of its commit. */
    boolean changedCatalog;

    /** Shared answers may be wrong for it, and its answers for others. */
    boolean bypassesCache;

    /** It has run a query, so the server has begun it and taken its first snapshot. */
    boolean hasQueried;

    /** A report from after it wrote, which is believed only at its end; see {@link #reported}. */
    @Nullable Report postponed;

    boolean needsItsEnd() {
      return changedCatalog
          || bypassesCache
          || hasQueried
          || postponed != null
          || !touched.isEmpty();
    }
  }

  private static final Map<BaseConnection, SessionState> SESSIONS = new WeakHashMap<>();
  private static final AtomicLong TOKENS = new AtomicLong();

  /** Tells this session from every other. */
  final long id = TOKENS.incrementAndGet();

  private final Map<Part, Known> parts = new EnumMap<>(Part.class);
  private Transaction transaction = new Transaction();
  private @Nullable ServerCache server;
  private boolean keepsSnapshots;

  /** Changes with the session's temporary objects, and keeps answers about them to itself. */
  private long temporaryVersion = id;

  /** A prepared statement or a cursor has been seen that changes something when it runs. */
  private boolean holdsDeferredEffect;

  private volatile boolean madeTemporary;
  private volatile @Nullable Belief belief;
  private volatile boolean awaitsEnd;

  /** When the server last refused to report the context. */
  volatile @Nullable Moment refusedAt;

  static SessionState of(BaseConnection connection) {
    synchronized (SESSIONS) {
      SessionState state = SESSIONS.get(connection);
      if (state == null) {
        state = new SessionState();
        SESSIONS.put(connection, state);
      }
      return state;
    }
  }

  /**
   * Takes in SQL that ran or failed, and says whether other sessions may now see a change.
   *
   * @param idle whether no transaction is open afterwards
   */
  synchronized boolean ran(Effect written, boolean succeeded, boolean idle, Moment now) {
    holdsDeferredEffect |= written.has(Effect.DEFERS);
    Effect effect = withDeferred(written);
    noteChanges(effect);
    if (idle || effect.endsWork()) {
      forgetWhatMayBeUndone(idle);
    }
    follow(effect, succeeded && effect.valuesLast(idle), now);
    boolean changeIsVisible =
        transaction.changedCatalog && mayHaveCommitted(effect, succeeded, idle);
    if (idle) {
      transaction = new Transaction();
    }
    updateBelief();
    return changeIsVisible;
  }

  private static boolean mayHaveCommitted(Effect effect, boolean succeeded, boolean idle) {
    boolean surelyRolledBack = succeeded && effect.flags() == Effect.ROLLS_BACK;
    return !surelyRolledBack && (idle || effect.has(Effect.COMMITS));
  }

  /** A commit undoes SET LOCAL, and a rollback any SET. What neither touched still holds. */
  private void forgetWhatMayBeUndone(boolean idle) {
    if (idle && transaction.postponed != null) {
      believe(transaction.postponed);
    }
    parts.keySet().removeAll(transaction.touched);
    transaction.hasQueried = false;
  }

  /** EXECUTE and FETCH run a text that came earlier, perhaps from a routine or beneath a pool. */
  private Effect withDeferred(Effect effect) {
    if (!effect.has(Effect.RUNS_DEFERRED)) {
      return effect;
    }
    return effect.or(new Effect(holdsDeferredEffect ? Effect.ANYTHING : Effect.SETTINGS));
  }

  private void noteChanges(Effect effect) {
    transaction.changedCatalog |= effect.has(Effect.CATALOG);
    transaction.bypassesCache |=
        effect.has(Effect.CATALOG | Effect.TEMP | Effect.OLD_SNAPSHOT | Effect.UNFINISHED);
    if (effect.has(Effect.MAKES_TEMP)) {
      madeTemporary = true;
    }
    if (effect.has(Effect.TEMP)) {
      temporaryVersion = TOKENS.incrementAndGet();
    }
  }

  /** Takes the new value of each part that the effect changes, or else forgets the part. */
  private void follow(Effect effect, boolean valuesHold, Moment now) {
    for (Part part : Part.values()) {
      if (effect.has(part.changedBy)) {
        transaction.touched.add(part);
        String value = valuesHold ? valueSetBy(effect, part) : null;
        if (value == null) {
          parts.remove(part);
        } else {
          parts.put(part, new Known(value, now));
        }
      }
    }
  }

  private static @Nullable String valueSetBy(Effect effect, Part part) {
    return switch (part) {
      case ROLE -> effect.role();
      case PATH -> effect.path();
      case OTHER_SETTINGS -> null;
    };
  }

  /**
   * Takes in the context of a load. Returns the belief to file its answer under, or null if the
   * load may have seen a catalog that other sessions do not.
   */
  synchronized @Nullable Belief reported(
      ServerCache from, SessionContext context, Moment asOf, boolean idle) {
    if (from != server) {
      parts.clear();
      server = from;
    }
    keepsSnapshots = context.keepsSnapshots();
    if (!idle) {
      noticeHiddenChanges(context);
      transaction.bypassesCache |= context.oldSnapshot();
    }
    // After a write, a trigger may have changed the catalog. To renew the context then would let
    // shared answers hide that change for as long as the transaction lasts.
    boolean shareable = idle || !(context.written() || context.oldSnapshot());
    Report report = new Report(context, asOf);
    transaction.postponed = shareable ? null : report;
    if (shareable) {
      believe(report);
    }
    updateBelief();
    return shareable ? belief : null;
  }

  /** A function has changed a setting, perhaps only for this transaction. */
  private void noticeHiddenChanges(SessionContext context) {
    for (Part part : Part.values()) {
      Known known = parts.get(part);
      if (known != null && !known.value().equals(valueIn(context, part))) {
        parts.remove(part);
        transaction.touched.add(part);
      }
    }
  }

  private void believe(Report report) {
    for (Part part : Part.values()) {
      parts.put(part, new Known(valueIn(report.context(), part), report.asOf()));
    }
  }

  private String valueIn(SessionContext context, Part part) {
    return switch (part) {
      case ROLE -> context.role();
      case PATH -> context.path();
      case OTHER_SETTINGS ->
          context.temporary()
              ? context.otherSettings() + temporaryVersion
              : context.otherSettings();
    };
  }

  private void updateBelief() {
    awaitsEnd = transaction.needsItsEnd();
    Known role = parts.get(Part.ROLE);
    Known path = parts.get(Part.PATH);
    Known other = parts.get(Part.OTHER_SETTINGS);
    if (role == null
        || path == null
        || other == null
        || server == null
        || transaction.bypassesCache) {
      belief = null;
      return;
    }
    // Interned, so that a hit compares it by identity and entries share one copy.
    String context = (role.value() + '\0' + path.value() + '\0' + other.value()).intern();
    Moment asOf = role.asOf().earlier(path.asOf()).earlier(other.asOf());
    belief = new Belief(server, context, asOf, keepsSnapshots, awaitsEnd);
  }

  /** Stops keeping the server's cache alive. */
  synchronized void leaveServer() {
    server = null;
    updateBelief();
  }

  /** Notes that the open transaction runs a query, and says whether it is the first one noted. */
  synchronized boolean noteQuery() {
    boolean first = !transaction.hasQueried;
    transaction.hasQueried = true;
    updateBelief();
    return first;
  }

  /** Null where no entry may be used. */
  @Nullable Belief belief() {
    return belief;
  }

  /** Whether the end of the open transaction has to be reported to {@link #ran}. */
  boolean awaitsEnd() {
    return awaitsEnd;
  }

  boolean hasMadeTemporary() {
    return madeTemporary;
  }

  synchronized boolean hasUncommittedChange() {
    return transaction.changedCatalog;
  }

  synchronized boolean bypassesCache() {
    return transaction.bypassesCache;
  }
}
