package io.github.pgintrospect.junit.internal;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.access.Observation.OwnerWork;
import io.github.pgintrospect.audit.needs.internal.Reach;
import io.github.pgintrospect.audit.needs.internal.Recording;
import io.github.pgintrospect.driver.internal.record.CallStack;
import io.github.pgintrospect.driver.internal.record.Caller;
import io.github.pgintrospect.driver.internal.record.Caller.Origin;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.QueryExecutor;
import org.postgresql.core.TransactionState;

/** What is known of a database that the tests use, whichever test it was heard in. */
final class Database {
  /** What an application did to start while no test with the annotation was running. */
  record Start(CallStack stack, Map<Observation, Cause> found) {}

  /** Some suites make a database for each test. */
  private static final int MOST_KEPT = 64;

  private static final Map<String, Database> RECENT = new LinkedHashMap<>(16, 0.75f, true);

  private final Map<Observation, Cause> sessions = new LinkedHashMap<>();
  private final Map<Observation, Cause> history = new LinkedHashMap<>();
  private final Map<List<Object>, Start> starts = new LinkedHashMap<>();
  private final Object reading = new Object();

  /** Each object, and each class of tests, has the catalog read again at most once. */
  private final Set<Object> readFor = new HashSet<>();

  private volatile @Nullable AccessModel model;
  private volatile String failure = "no statement left room to read the catalog";
  private volatile boolean migrated;
  private volatile boolean changed;

  private Database() {}

  static Database of(Connection pgjdbc) {
    QueryExecutor session = ((BaseConnection) pgjdbc).getQueryExecutor();
    synchronized (RECENT) {
      Database database =
          RECENT.computeIfAbsent(
              session.getHostSpec() + "/" + session.getDatabase(), unused -> new Database());
      if (RECENT.size() > MOST_KEPT) {
        RECENT.remove(RECENT.keySet().iterator().next());
      }
      return database;
    }
  }

  synchronized void hear(CallStack stack, Map<Observation, Cause> found, boolean outsideTests) {
    Caller caller = stack.caller(type -> null);
    found.forEach(
        (each, cause) -> {
          if (each instanceof OwnerWork) {
            changed = true;
            migrated = migrated || caller.origin() == Origin.MIGRATION;
          }
          if (Recording.isOfTheSession(each)) {
            sessions.putIfAbsent(each, cause);
          }
        });
    if (caller.origin() != Origin.TEST) {
      noteStarts(found);
    }
    if (outsideTests
        && (caller.origin() == Origin.STARTUP
            || (caller.origin() == Origin.APPLICATION && stack.inContainer()))) {
      starts.putIfAbsent(List.of(caller, List.copyOf(found.keySet())), new Start(stack, found));
    }
  }

  synchronized void noteStarts(Map<Observation, Cause> found) {
    found.forEach(
        (each, cause) -> {
          if (each instanceof Observation.Start || Recording.makesTable(each)) {
            history.putIfAbsent(each, cause);
          }
        });
  }

  /** Returns what it took to connect. */
  synchronized Map<Observation, Cause> sessions() {
    return new LinkedHashMap<>(sessions);
  }

  synchronized List<Start> starts() {
    return List.copyOf(starts.values());
  }

  synchronized boolean hasSeenOnlyAFirstStart() {
    return Recording.firstStart(history).isPresent();
  }

  /**
   * Reads the catalog if it may be out of date. Fixtures may make their tables for each test, and
   * that has it read only once in a class.
   */
  void readIfStale(Connection pgjdbc, List<ObjectId> used, Object testClass) {
    // LOCK names no column, and a query after it would give its transaction a snapshot too early.
    TransactionState state = ((BaseConnection) pgjdbc).getTransactionState();
    if (state == TransactionState.FAILED
        || (state == TransactionState.OPEN && used.stream().allMatch(id -> id.column() == null))) {
      return;
    }
    synchronized (reading) {
      AccessModel known = model;
      boolean stale = migrated || ((known == null || changed) && readFor.add(testClass));
      for (ObjectId id : used) {
        ObjectId whole = id.withoutColumn();
        stale |= (known == null || known.findObject(whole).isEmpty()) && readFor.add(whole);
      }
      if (stale) {
        migrated = false;
        changed = false;
        try {
          model = AccessModel.of(Introspector.of(pgjdbc).access().snapshot(Reach.TO_READ));
        } catch (SQLException e) {
          failure = String.valueOf(e.getMessage());
          readFor.remove(testClass);
        }
      }
    }
  }

  @Nullable AccessModel model() {
    return model;
  }

  /** Returns why it could not be read. */
  String failure() {
    return failure;
  }
}
