package io.github.pgintrospect.audit;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.audit.internal.plan.Planner;
import io.github.pgintrospect.audit.internal.rule.Untrusted;
import io.github.pgintrospect.audit.internal.rulebook.Findings;
import io.github.pgintrospect.audit.internal.rulebook.Rules;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Finds who can do what in a database, and what is wrong with that.
 *
 * <pre>{@code
 * Report report = Audit.defaults().run(connection);
 * report.openFindings(Severity.HIGH).forEach(finding -> log.warn(finding.reason()));
 * }</pre>
 *
 * <p>It only reads, and needs no superuser. Immutable: each {@code with} method returns a copy.
 */
public final class Audit {
  /** The roles that are untrusted wherever they exist: those of Supabase and PostgREST. */
  public static final List<String> UNTRUSTED_BY_DEFAULT =
      List.of("anon", "authenticated", "web_anon");

  private final AccessFilter filter;
  private final boolean dataCheck;
  private final SnapshotOptions options;
  private final List<String> untrusted;
  private final List<String> sensitive;
  private final PlanOptions planning;

  private Audit(
      AccessFilter filter,
      boolean dataCheck,
      SnapshotOptions options,
      List<String> untrusted,
      List<String> sensitive,
      PlanOptions planning) {
    this.sensitive = sensitive;
    this.planning = planning;
    this.filter = filter;
    this.dataCheck = dataCheck;
    this.options = options;
    this.untrusted = untrusted;
  }

  /** Returns an audit of everything but system objects, which reads no table data. */
  public static Audit defaults() {
    return new Audit(
        AccessFilter.DEFAULT,
        false,
        SnapshotOptions.defaults(),
        List.of(),
        List.of(),
        PlanOptions.defaults());
  }

  /** Describes every rule. */
  public static List<RuleDescription> rules() {
    return Rules.descriptions();
  }

  /** Returns the filter that narrows what is reported. */
  public AccessFilter filter() {
    return filter;
  }

  /** Narrows what is reported. The rules still take every role and object into account. */
  public Audit withFilter(AccessFilter narrower) {
    return new Audit(narrower, dataCheck, options, untrusted, sensitive, planning);
  }

  /**
   * Adds roles, by their exact names, through which strangers reach the database. The rules treat
   * what such a role can do as they treat a grant to PUBLIC. Roles that were added before still
   * count, and so does {@link #UNTRUSTED_BY_DEFAULT}.
   */
  public Audit withUntrusted(Collection<String> roles) {
    return new Audit(
        filter,
        dataCheck,
        options,
        Stream.concat(untrusted.stream(), List.copyOf(roles).stream()).toList(),
        sensitive,
        planning);
  }

  /** As {@link #withUntrusted(Collection)}. */
  public Audit withUntrusted(String... roles) {
    return withUntrusted(List.of(roles));
  }

  /**
   * Adds names of columns that are sensitive, as those for passwords, payment data and identity
   * data always are. A name may have {@code *} for any characters, and letter case is ignored.
   *
   * @throws IllegalArgumentException if a name is empty
   */
  public Audit withSensitive(Collection<String> names) {
    if (names.stream().anyMatch(String::isEmpty)) {
      throw new IllegalArgumentException("The name of a sensitive column cannot be empty");
    }
    List<String> all = Stream.concat(sensitive.stream(), names.stream()).distinct().toList();
    return new Audit(filter, dataCheck, options, untrusted, all, planning);
  }

  /** Says whether to read table data, to find reported sequences that are behind their columns. */
  public Audit withDataCheck(boolean read) {
    return new Audit(filter, read, options, untrusted, sensitive, planning);
  }

  /** Says what the remedies must leave working, and how {@link Report#plan} will be run. */
  public Audit withPlanOptions(PlanOptions wanted) {
    return new Audit(filter, dataCheck, options, untrusted, sensitive, wanted);
  }

  /** As {@link SnapshotOptions#withPositions}. */
  public Audit withPositions(boolean read) {
    return new Audit(
        filter, dataCheck, options.withPositions(read), untrusted, sensitive, planning);
  }

  /** As {@link SnapshotOptions#withSequenceColumn}. */
  public Audit withSequenceColumn(String sequence, String column) {
    return new Audit(
        filter,
        dataCheck,
        options.withSequenceColumn(sequence, column),
        untrusted,
        sensitive,
        planning);
  }

  /** As {@link SnapshotOptions#withLockTimeout}. */
  public Audit withLockTimeout(Duration timeout) {
    return new Audit(
        filter, dataCheck, options.withLockTimeout(timeout), untrusted, sensitive, planning);
  }

  /** As {@link SnapshotOptions#withProgress}. */
  public Audit withProgress(Consumer<String> listener) {
    return new Audit(
        filter, dataCheck, options.withProgress(listener), untrusted, sensitive, planning);
  }

  /**
   * Takes a snapshot on a pgjdbc connection, leaves that as it was, and audits the snapshot.
   *
   * @throws IllegalArgumentException if a pattern of the filter matches nothing, or a role that was
   *     named as untrusted or in the plan's options does not exist
   */
  public Report run(Connection connection) throws SQLException {
    boolean system =
        filter.system()
            || filter.schemas().contains("pg_catalog")
            || filter.schemas().contains("information_schema");
    SnapshotOptions wanted = options.withAllSystemObjects(system);
    return run(
        Introspector.of(connection)
            .access()
            .snapshot(dataCheck ? wanted.withDataCheck(filter) : wanted));
  }

  /**
   * Audits a snapshot, such as a stored one, with no connection.
   *
   * @throws IllegalArgumentException if a pattern of the filter matches nothing, or a role that was
   *     named as untrusted or in the plan's options does not exist
   */
  public Report run(Snapshot snapshot) {
    filter.requireMatchesIn(snapshot);
    options.progress().accept("Applying the rules");
    AccessModel model = AccessModel.of(snapshot);
    Untrusted.requireIn(untrusted, model);
    Planner.requireRoles(planning, model);
    Findings found = Rules.apply(model, filter, untrusted, sensitive);
    return new Report(found, planning, found.reviewed(planning), List.of());
  }
}
