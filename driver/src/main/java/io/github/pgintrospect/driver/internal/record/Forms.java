package io.github.pgintrospect.driver.internal.record;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.internal.needs.Outcome;
import io.github.pgintrospect.access.internal.needs.Outcome.Call;
import io.github.pgintrospect.access.internal.resolve.Actor;
import io.github.pgintrospect.access.internal.resolve.RoutineFacts;
import io.github.pgintrospect.access.internal.resolve.Standing;
import io.github.pgintrospect.driver.internal.record.Changes.Basis;
import io.github.pgintrospect.driver.internal.record.Changes.View;
import io.github.pgintrospect.driver.internal.record.Form.Conduct;
import io.github.pgintrospect.driver.internal.record.Lookups.Asker;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.sql.Command;
import java.sql.SQLException;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What this JVM has looked up in one database, for all its connections. It is bounded in size. */
final class Forms {
  private static final int MOST_BYTES = 24 << 20;

  private static final Cache<String, Forms> DATABASES =
      Caffeine.newBuilder().maximumSize(8).softValues().executor(Runnable::run).build();

  private static final Pattern SILENCING =
      Pattern.compile("(?i)client_min_messages|debug_print_parse|reset\\s+all");
  private static final Pattern UNRULY =
      Pattern.compile(
          "(?i)\\b(alter|call|copy|create|discard|do|drop|execute|lock|reset|set_config|truncate"
              + "|set\\s+(constraints|local|role|schema|search_path|session))\\b");

  /** Takes 0 for the names where they do not matter. */
  private record Key(
      Actor actor,
      List<String> path,
      @Nullable ObjectId routine,
      boolean watched,
      long shape,
      long names) {
    static Key of(Step step, boolean watched, long names) {
      ObjectId routine = step.routine() == null ? null : step.routine().id();
      return new Key(step.actor(), step.path(), routine, watched, step.shape(), names);
    }
  }

  private record Entry(Object value, Basis basis, int bytes) {}

  private interface Lookup {
    Outcome run() throws SQLException;
  }

  final Changes changes = new Changes();
  private final Lookups lookups = new Lookups(changes);
  private final Stamps stamps = new Stamps();
  private final Lock comparing = new ReentrantLock();
  private final Cache<Object, Entry> known =
      Caffeine.newBuilder()
          .maximumWeight(MOST_BYTES)
          .<Object, Entry>weigher((key, entry) -> entry.bytes)
          .executor(Runnable::run)
          .build();

  private volatile long comparisons;
  private volatile boolean usedSinceComparison;
  private long comparedAt;
  private String comparedIn = "";

  private Forms() {}

  /** Another database may have had the address before. Its stamps are other ones. */
  static Forms at(String address) {
    return DATABASES.get(address, same -> new Forms());
  }

  /** Returns what is known without asking, or null. */
  @Nullable Form find(Step step, boolean watched, View view) {
    // Where no routine runs, it is all the same whether the server was watched.
    Form form = findExactly(step, true, view);
    return watched || (form != null && !form.reaches) ? form : findExactly(step, false, view);
  }

  private @Nullable Form findExactly(Step step, boolean watched, View view) {
    Entry entry = known.getIfPresent(Key.of(step, watched, 0));
    if (entry != null && ((Form) entry.value).readsNames) {
      entry = known.getIfPresent(Key.of(step, watched, step.names() | 1));
    }
    return entry != null && changes.hold(entry.basis, view) ? (Form) entry.value : null;
  }

  /** Has the engine look a statement up, and keeps the answer. */
  Form resolve(Asker asker, Step step, boolean watched) throws SQLException {
    long time = changes.now();
    Outcome outcome = lookups.observe(asker, step, watched);
    Set<String> written = step.text().tokens.names();
    Set<String> names = new HashSet<>(outcome.dependsOn);
    if (outcome.found.keySet().stream().anyMatch(Observation.Unanalysed.class::isInstance)) {
      // What was not found may be made.
      names.addAll(written);
    }
    if (step.routine() != null) {
      names.add(step.routine().id().name());
    }
    // The text shows what its own set_config does.
    List<Call> calls =
        outcome.calls.stream()
            .filter(call -> call.boundAs() == null)
            .filter(
                call ->
                    !call.routine().name().equals("set_config") || !written.contains("set_config"))
            .toList();
    boolean block = step.text().command instanceof Command.Do;
    Form form =
        new Form(
            outcome,
            new Basis(names, time, asker.view()),
            conduct(asker, calls),
            block || !calls.isEmpty(),
            step.names() != 0 && outcome.readsLiterals);
    if (!outcome.provisional && !(step.text().command instanceof Command.Define)) {
      boolean kept = watched || !form.reaches;
      int bytes = 1_000 + 100 * step.text().tokens.size() + 300 * outcome.found.size();
      Entry entry = new Entry(form, form.basis, bytes + Math.abs(step.text().length()));
      known.put(Key.of(step, kept, 0), entry);
      if (form.readsNames) {
        known.put(Key.of(step, kept, step.names() | 1), entry);
      }
    }
    return form;
  }

  private Conduct conduct(Asker asker, List<Call> calls) throws SQLException {
    Conduct worst = Conduct.PLAIN;
    for (Call call : calls) {
      for (RoutineFacts routine : routines(asker, call.routine().name())) {
        boolean called = routine.id().equals(call.routine());
        if (called && SILENCING.matcher(routine.source() + routine.settings().keySet()).find()) {
          return Conduct.SILENCING;
        } else if (called && UNRULY.matcher(routine.source()).find()) {
          worst = Conduct.UNRULY;
        }
      }
    }
    return worst;
  }

  /** The routines of a name, in any schema. */
  @SuppressWarnings("unchecked") // only this method uses a string as a key
  List<RoutineFacts> routines(Asker asker, String name) throws SQLException {
    Entry entry = known.getIfPresent(name);
    if (entry != null && changes.hold(entry.basis, asker.view())) {
      return (List<RoutineFacts>) entry.value;
    }
    Basis basis = new Basis(Set.of(name), changes.now(), asker.view());
    List<RoutineFacts> found = lookups.routines(asker, name);
    if (!found.isEmpty()) {
      int bytes = found.stream().mapToInt(each -> 1_000 + each.source().length()).sum();
      known.put(name, new Entry(found, basis, bytes));
    }
    return found;
  }

  Form login(Asker asker, Standing standing) throws SQLException {
    return remembered(asker, standing, () -> lookups.login(asker, standing));
  }

  Form becoming(Asker asker, String login, String target) throws SQLException {
    return remembered(asker, List.of(login, target), () -> lookups.becoming(asker, login, target));
  }

  private Form remembered(Asker asker, Object key, Lookup lookup) throws SQLException {
    Entry entry = known.getIfPresent(key);
    if (entry == null || !changes.hold(entry.basis, asker.view())) {
      long time = changes.now();
      Outcome outcome = lookup.run();
      Basis basis = new Basis(outcome.dependsOn, time, asker.view());
      entry = new Entry(new Form(outcome, basis, Conduct.PLAIN, false, false), basis, 2_000);
      known.put(key, entry);
    }
    return (Form) entry.value;
  }

  /** Notes an execution, which a later comparison may find to have met another catalog. */
  void used(Form form, Step step, Caller caller, @Nullable RecordingFile file) {
    Form.Use last = form.lastUse;
    if (last == null || last.comparisons() != comparisons || last.file() != file) {
      form.lastUse = new Form.Use(step.withoutTree(), caller, file, comparisons);
      usedSinceComparison = true;
    }
  }

  boolean isComparisonDue(boolean newForm) {
    return stamps.isDue(newForm);
  }

  boolean isUsedSinceComparison() {
    return usedSinceComparison;
  }

  /**
   * Ends what DDL from elsewhere has changed. Returns the forms among those which have run since
   * the comparison before, and so perhaps after that DDL.
   *
   * @param snapshot the server's list of transactions, or empty. While it is the same, none has
   *     ended.
   */
  List<Form> compare(Catalog catalog, String snapshot) throws SQLException {
    if (!comparing.tryLock()) {
      return List.of();
    }
    try {
      if (!snapshot.isEmpty() && snapshot.equals(comparedIn)) {
        return List.of();
      }
      long last = comparisons;
      comparisons = last + 1;
      usedSinceComparison = false;
      Stamps.Difference difference = stamps.compare(catalog);
      Set<String> foreign = difference.changed();
      List<Form> doubtful =
          foreign.isEmpty()
              ? List.of()
              : known.asMap().values().stream()
                  .map(entry -> entry.value instanceof Form form ? form : null)
                  .filter(Objects::nonNull)
                  .filter(form -> form.lastUse != null && form.lastUse.comparisons() >= last)
                  // DDL of our own also changes what it does not name, such as a column's sequence.
                  .filter(form -> !changes.touch(form.basis.names(), comparedAt))
                  .filter(form -> changes.hold(form.basis, View.COMMITTED))
                  .filter(form -> !Collections.disjoint(form.basis.names(), foreign))
                  .filter(form -> Collections.disjoint(form.basis.names(), difference.gone()))
                  .distinct()
                  .toList();
      changes.add(difference.changed());
      comparedAt = changes.now();
      comparedIn = snapshot;
      return doubtful;
    } finally {
      comparing.unlock();
    }
  }
}
