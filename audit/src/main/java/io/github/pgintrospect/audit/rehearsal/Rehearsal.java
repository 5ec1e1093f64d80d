package io.github.pgintrospect.audit.rehearsal;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.Access;
import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.audit.Acceptance;
import io.github.pgintrospect.audit.drift.Drift;
import io.github.pgintrospect.audit.policy.Policy;
import io.github.pgintrospect.audit.rehearsal.internal.Breaches;
import io.github.pgintrospect.audit.rehearsal.internal.Director;
import io.github.pgintrospect.audit.rehearsal.internal.KeptWork;
import io.github.pgintrospect.audit.rehearsal.internal.Migration;
import io.github.pgintrospect.audit.rehearsal.internal.Quiet;
import io.github.pgintrospect.audit.rehearsal.internal.Stage;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs a migration in a transaction, sees what it did to access, and rolls it back.
 *
 * <pre>{@code
 * RehearsalReport report =
 *     Rehearsal.of(Path.of("db/migration"))
 *         .as("deploy")
 *         .withNeeds("app", Path.of("work.sql"))
 *         .run(connection);
 * assertTrue(report.passed(), report::toString);
 * }</pre>
 *
 * <p>It never commits. But the migration really runs: it takes its locks, uses up sequence values,
 * and its routines do what they do outside the database. Immutable: each method returns a copy.
 */
public final class Rehearsal {
  private final List<Path> paths;
  private final @Nullable String sql;
  private final Map<String, String> values = new HashMap<>();
  private final List<Map.Entry<String, Path>> needs = new ArrayList<>();
  private final List<String> untrusted = new ArrayList<>();
  private @Nullable String role;
  private @Nullable Policy policy;
  private SnapshotOptions options = SnapshotOptions.defaults();
  private Duration timeLimit = Duration.ofMinutes(1);
  private boolean busyAllowed;

  private Rehearsal(List<Path> paths, @Nullable String sql) {
    this.paths = paths;
    this.sql = sql;
  }

  /**
   * Rehearses files in the order given. A folder stands for the files in it that Flyway has not yet
   * run, in Flyway's order.
   */
  public static Rehearsal of(Path... filesOrFolders) {
    return new Rehearsal(List.of(filesOrFolders), null);
  }

  /** Rehearses text, which is read as a file is. */
  public static Rehearsal ofSql(String text) {
    return new Rehearsal(List.of(), text);
  }

  /**
   * Runs it as a role, by its exact name, and not as the one that is connected. That one must be a
   * superuser or a member of it.
   */
  public Rehearsal as(String name) {
    return with(copy -> copy.role = name);
  }

  /** Gives a value to the placeholder {@code ${name}} and to psql's variable {@code :name}. */
  public Rehearsal withValue(String name, String value) {
    return with(copy -> copy.values.put(name, value));
  }

  /** Adds a recording, or a file of SQL, of what a role must go on being able to do. */
  public Rehearsal withNeeds(String name, Path file) {
    return with(copy -> copy.needs.add(Map.entry(name, file)));
  }

  /** Looks for new breaches of a policy, and honours its accepted findings and untrusted roles. */
  public Rehearsal withPolicy(Policy rules) {
    return with(copy -> copy.policy = rules);
  }

  /** As {@link io.github.pgintrospect.audit.Audit#withUntrusted(Collection)}. */
  public Rehearsal withUntrusted(Collection<String> roles) {
    return with(copy -> copy.untrusted.addAll(roles));
  }

  /** As {@link SnapshotOptions#withLockTimeout}, also for the migration's statements. */
  public Rehearsal withLockTimeout(Duration timeout) {
    return with(copy -> copy.options = options.withLockTimeout(timeout));
  }

  /**
   * Sets how long the statements may take in all, with their repeats. The default is a minute.
   *
   * @throws IllegalArgumentException unless it is from a millisecond to a day
   */
  public Rehearsal withTimeLimit(Duration limit) {
    if (limit.compareTo(Duration.ofMillis(1)) < 0 || limit.compareTo(Duration.ofDays(1)) > 0) {
      throw new IllegalArgumentException(
          "A time limit is from a millisecond to a day, but got " + limit);
    }
    return with(copy -> copy.timeLimit = limit);
  }

  /** Says whether to go ahead in a database in which other sessions are at work. */
  public Rehearsal withBusyAllowed(boolean allowed) {
    return with(copy -> copy.busyAllowed = allowed);
  }

  /** As {@link SnapshotOptions#withProgress}. The listener must not use the connection. */
  public Rehearsal withProgress(Consumer<String> listener) {
    return with(copy -> copy.options = options.withProgress(listener));
  }

  private Rehearsal with(Consumer<Rehearsal> change) {
    Rehearsal copy = new Rehearsal(paths, sql);
    copy.values.putAll(values);
    copy.needs.addAll(needs);
    copy.untrusted.addAll(untrusted);
    copy.role = role;
    copy.policy = policy;
    copy.options = options;
    copy.timeLimit = timeLimit;
    copy.busyAllowed = busyAllowed;
    change.accept(copy);
    return copy;
  }

  /**
   * Rehearses on a pgjdbc connection that has no open transaction and that no other thread uses.
   *
   * @throws IOException if a file cannot be read
   * @throws IllegalArgumentException if a file holds what cannot be rehearsed, with its line; if
   *     there is no such role, or the connection cannot act as it; or if the policy does not fit
   * @throws SQLException with the SQLState 55006 if others are at work in the database, 55P03 if a
   *     lock was not to be had, and 57014 if the time ran out
   */
  public RehearsalReport run(Connection connection) throws IOException, SQLException {
    Answer answer;
    AccessModel original;
    Snapshot before;
    Snapshot after;
    List<KeptWork> work = new ArrayList<>();
    try (Stage stage = new Stage(connection, options.lockTimeout(), timeLimit)) {
      Migration migration = read(stage);
      for (Map.Entry<String, Path> each : needs) {
        work.add(new KeptWork(each.getKey(), each.getValue()));
      }
      Quiet.requireWritable(stage.catalog(), connection.isReadOnly());
      Access access = Introspector.of(connection).fresh().access();
      SnapshotOptions reading = options.withPositions(migration.mayMoveALimit());
      before = access.snapshot(reading);
      original = AccessModel.of(before);
      Director director = new Director(stage, migration, original, role, options.progress());
      for (KeptWork each : work) {
        each.observeBefore(access, original);
      }
      if (!busyAllowed) {
        Quiet.requireNobodyElse(stage.catalog());
      }
      answer = director.rehearse();
      after = access.snapshot(reading);
      for (KeptWork each : work) {
        each.observeAfter(access, after);
      }
      if (director.madeFixes()) {
        // What the fix gives is not the migration's doing.
        director.undoMigration();
        before = access.snapshot(reading);
      }
    }
    options.progress().accept("Comparing");
    return report(answer, original, before, after, work);
  }

  private Migration read(Stage stage) throws IOException, SQLException {
    Migration migration = new Migration(values);
    if (sql != null) {
      migration.add(Path.of("SQL"), sql);
    }
    for (Path path : paths) {
      migration.add(path, stage.catalog());
    }
    migration.requireSomething();
    return migration;
  }

  private RehearsalReport report(
      Answer answer, AccessModel original, Snapshot before, Snapshot after, List<KeptWork> work) {
    List<String> strangers = new ArrayList<>(untrusted);
    strangers.addAll(policy == null ? List.of() : policy.untrustedRoles());
    List<Acceptance> accepted = policy == null ? List.of() : policy.acceptances();
    Drift drift = Drift.between(before, after, AccessFilter.DEFAULT, strangers);
    List<BrokenNeed> broken = new ArrayList<>();
    List<String> unknown = new ArrayList<>();
    if (!work.isEmpty()) {
      AccessModel changed = AccessModel.of(after);
      work.forEach(each -> each.compare(original, changed, broken, unknown));
    }
    return new RehearsalReport(
        answer,
        before,
        after,
        drift,
        broken.stream().distinct().toList(),
        unknown.stream().distinct().toList(),
        drift.newFindings().stream()
            .filter(finding -> accepted.stream().noneMatch(each -> each.matches(finding)))
            .toList(),
        policy == null ? List.of() : Breaches.added(policy, before, after));
  }
}
