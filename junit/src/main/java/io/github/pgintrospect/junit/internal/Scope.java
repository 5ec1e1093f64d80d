package io.github.pgintrospect.junit.internal;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Capacity;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.access.Observation.Check;
import io.github.pgintrospect.access.Observation.OwnerWork;
import io.github.pgintrospect.access.Observation.Unanalysed;
import io.github.pgintrospect.audit.needs.internal.Packages;
import io.github.pgintrospect.audit.needs.internal.Recording;
import io.github.pgintrospect.audit.policy.internal.Allowance;
import io.github.pgintrospect.driver.internal.record.CallStack;
import io.github.pgintrospect.driver.internal.record.Caller;
import io.github.pgintrospect.driver.internal.record.Caller.Origin;
import io.github.pgintrospect.driver.internal.record.Recorder;
import io.github.pgintrospect.junit.LeastPrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import java.lang.reflect.Modifier;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Collects what the application needs during one test, or in one class outside its tests. */
final class Scope implements GateExtension.Closed {
  private static final String SHARED = " on a thread that may have worked for another test";

  private final Gate gate;
  private final LeastPrivilege settings;
  private final ExtensionContext context;
  private final @Nullable Scope outer;
  private final boolean test;
  private final Packages included;
  private final Packages excluded;
  private final Object identity = new Object();
  private final Thread thread = Thread.currentThread();
  private final Map<Observation, Cause> heard = new LinkedHashMap<>();
  private final Set<Database> databases = new LinkedHashSet<>();

  Scope(
      Gate gate,
      LeastPrivilege settings,
      ExtensionContext context,
      @Nullable Scope outer,
      boolean test) {
    this.gate = gate;
    this.settings = settings;
    this.context = context;
    this.outer = outer;
    this.test = test;
    included = new Packages(List.of(settings.include()));
    excluded = new Packages(List.of(settings.exclude()));
  }

  /** Enters the scope of one of a factory's dynamic tests. */
  Scope inner(ExtensionContext dynamic) {
    Scope inner = new Scope(gate, settings, dynamic, this, true);
    GateListener.enter(inner);
    return inner;
  }

  boolean isTest() {
    return test;
  }

  @Nullable Scope outer() {
    return outer;
  }

  boolean runsOnThisThread() {
    return thread.equals(Thread.currentThread());
  }

  /** Whether the code of a test class can be at work for this scope. Null is any other code. */
  boolean mayRun(@Nullable Class<?> sender) {
    for (Class<?> code = sender; code != null; code = code.getEnclosingClass()) {
      for (Class<?> own = testClass(); own != null; own = aroundNested(own)) {
        if (code.isAssignableFrom(own)) {
          return true;
        }
      }
    }
    return sender == null;
  }

  private static @Nullable Class<?> aroundNested(Class<?> type) {
    return Modifier.isStatic(type.getModifiers()) ? null : type.getEnclosingClass();
  }

  /** Returns what stands for this run of the outermost class. */
  Object runOfClass() {
    return top().identity;
  }

  private Class<?> testClass() {
    return outer != null && test ? outer.testClass() : context.getRequiredTestClass();
  }

  private Scope top() {
    return outer == null || !outer.gate.equals(gate) ? this : outer.top();
  }

  /** Returns the objects for which it is worth knowing the catalog as it is now. */
  synchronized List<ObjectId> hear(
      CallStack stack, Map<Observation, Cause> found, Database database, boolean shared) {
    Caller caller = stack.caller(this::named);
    if (caller.origin() == Origin.TEST && stack.isFlushing()) {
      found.keySet().forEach(each -> noteFlushed(each, new Cause(caller.method(), "")));
    }
    if (caller.origin() == Origin.TEST || caller.origin() == Origin.MIGRATION) {
      return List.of();
    }
    database.noteStarts(found);
    boolean starting = !test || stack.inContainer() || caller.origin() == Origin.STARTUP;
    found.forEach(
        (each, cause) -> {
          if (!Recording.isOfTheSession(each)) {
            databases.add(database);
            heard.computeIfAbsent(
                asNeed(each, starting),
                key -> new Cause(caller.method() + (shared ? SHARED : ""), cause.detail()));
          }
        });
    // A tool that reads its history may be about to migrate.
    return found.keySet().stream()
        .flatMap(each -> each instanceof Check check ? Stream.of(check.object()) : Stream.empty())
        .filter(id -> id.kind() != ObjectKind.DATABASE && !"pg_catalog".equals(id.schema()))
        .filter(id -> caller.origin() != Origin.STARTUP || !Allowance.covers(id))
        .toList();
  }

  private void noteFlushed(Observation each, Cause cause) {
    if (each instanceof Check check
        && check.capacity() == Capacity.LOGIN
        && check.object().withoutColumn().kind() == ObjectKind.TABLE
        && !gate.gives(check)) {
      String what =
          "The test flushed changes that need %s on %s. If the application made them, add that to the policy file."
              .formatted(check.anyOf().get(0), check.object().withoutColumn().describe());
      heard.putIfAbsent(new Unanalysed(check.role(), what), cause);
    }
  }

  private @Nullable Origin named(String type) {
    int in = included.fit(type);
    int out = excluded.fit(type);
    return in < 0 && out < 0 ? null : in >= out ? Origin.APPLICATION : Origin.TEST;
  }

  /** A library may make its tables on a first start, and never again. */
  private static Observation asNeed(Observation each, boolean starting) {
    if (each instanceof OwnerWork work && starting) {
      return new Unanalysed(
          work.role(),
          work.command() + " takes an owner. The role fails if a later start runs it.");
    }
    return each instanceof Check check && check.capacity() == Capacity.MIGRATION
        ? Share.as(check, check.role(), Capacity.LOGIN)
        : each;
  }

  private synchronized List<Database> databases() {
    return List.copyOf(databases);
  }

  @Override
  public void close() {
    Recorder.settleAll();
    GateListener.leave(this);
    Scope top = top();
    List<Database> used = databases();
    if (top.equals(this)) {
      for (Database database : used) {
        gate.unjudged(database.starts())
            .forEach(start -> hear(start.stack(), start.found(), database, false));
      }
    } else {
      synchronized (top) {
        top.databases.addAll(used);
      }
    }
    Map<Observation, Cause> all = new LinkedHashMap<>();
    used.forEach(database -> all.putAll(database.sessions()));
    synchronized (this) {
      all.putAll(heard);
    }
    if (top.equals(this) && used.isEmpty()) {
      all.putAll(gate.silence(testClass()));
    }
    Verdict verdict = gate.judge(testClass(), all, settings.recordedAs(), used);
    verdict.gaps().forEach(gap -> context.publishReportEntry("not analysed", gap));
    verdict.enforce(settings.failOnUnanalysed());
  }
}
