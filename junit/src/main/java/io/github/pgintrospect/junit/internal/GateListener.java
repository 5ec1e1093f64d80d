package io.github.pgintrospect.junit.internal;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.driver.internal.record.CallStack;
import io.github.pgintrospect.driver.internal.record.Listener;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Decides which tests a statement belongs to. The driver finds this class as a service, and so
 * records from its first connection: a pool or a Spring context may be older than the first test
 * that has the annotation.
 *
 * <p>A statement belongs to the test whose thread sent it, or started the thread that did. Nothing
 * says for whom a shared thread works, such as a web server's. Its statements belong to all tests
 * that are running, so that the right one is among those that fail.
 */
public final class GateListener implements Listener {
  private static final Set<Scope> OPEN = ConcurrentHashMap.newKeySet();
  private static final InheritableThreadLocal<Scope> TEST = new InheritableThreadLocal<>();

  /** A thread that a class starts serves its tests, and so does not inherit this. */
  private static final ThreadLocal<Scope> CLASS = new ThreadLocal<>();

  static void enter(Scope scope) {
    OPEN.add(scope);
    (scope.isTest() ? TEST : CLASS).set(scope);
  }

  static void leave(Scope scope) {
    OPEN.remove(scope);
    ThreadLocal<Scope> current = scope.isTest() ? TEST : CLASS;
    Scope outer = scope.outer();
    if (outer != null && outer.isTest() == scope.isTest()) {
      current.set(outer);
    } else {
      current.remove();
    }
  }

  @Override
  public Hearer executing(CallStack stack) {
    List<Scope> scopes = scopes(stack);
    Thread sender = Thread.currentThread();
    return (found, pgjdbc) -> {
      Database database = Database.of(pgjdbc);
      database.hear(stack, found, scopes.isEmpty());
      for (Scope scope : scopes) {
        List<ObjectId> used = scope.hear(stack, found, database, scopes.size() > 1);
        if (!used.isEmpty() && sender.equals(Thread.currentThread())) {
          database.readIfStale(pgjdbc, used, scope.runOfClass());
        }
      }
    };
  }

  private static List<Scope> scopes(CallStack stack) {
    Class<?> sender = stack.testClass();
    Scope test = TEST.get();
    if (test != null && OPEN.contains(test) && (test.runsOnThisThread() || test.mayRun(sender))) {
      return List.of(test);
    }
    Scope own = CLASS.get();
    if (own != null && OPEN.contains(own) && own.mayRun(sender)) {
      return List.of(own);
    } else if (sender == null && stack.inContainer()) {
      // A test without the annotation is starting a context, which others may use later.
      return List.of();
    }
    List<Scope> open = OPEN.stream().filter(scope -> scope.mayRun(sender)).toList();
    return open.stream()
        .filter(scope -> scope.isTest() || open.stream().noneMatch(Scope::isTest))
        .filter(scope -> open.stream().noneMatch(inner -> scope.equals(inner.outer())))
        .toList();
  }
}
