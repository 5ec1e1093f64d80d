package io.github.pgintrospect.audit;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.audit.internal.rule.Rules;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;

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
  private final AccessFilter filter;
  private final boolean dataCheck;
  private final SnapshotOptions options;

  private Audit(AccessFilter filter, boolean dataCheck, SnapshotOptions options) {
    this.filter = filter;
    this.dataCheck = dataCheck;
    this.options = options;
  }

  /** Returns an audit of everything but system objects, which reads no table data. */
  public static Audit defaults() {
    return new Audit(AccessFilter.DEFAULT, false, SnapshotOptions.defaults());
  }

  /** Describes every rule. */
  public static List<RuleDescription> rules() {
    return Rules.descriptions();
  }

  /** Narrows what is reported. The rules still take every role and object into account. */
  public Audit withFilter(AccessFilter narrower) {
    return new Audit(narrower, dataCheck, options);
  }

  /** Says whether to read table data, to find reported sequences that are behind their columns. */
  public Audit withDataCheck(boolean read) {
    return new Audit(filter, read, options);
  }

  /** As {@link SnapshotOptions#withPositions}. */
  public Audit withPositions(boolean read) {
    return new Audit(filter, dataCheck, options.withPositions(read));
  }

  /** As {@link SnapshotOptions#withLockTimeout}. */
  public Audit withLockTimeout(Duration timeout) {
    return new Audit(filter, dataCheck, options.withLockTimeout(timeout));
  }

  /** As {@link SnapshotOptions#withProgress}. */
  public Audit withProgress(Consumer<String> listener) {
    return new Audit(filter, dataCheck, options.withProgress(listener));
  }

  /**
   * Takes a snapshot on a pgjdbc connection, leaves that as it was, and audits the snapshot.
   *
   * @throws IllegalArgumentException if a pattern of the filter matches nothing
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
   * @throws IllegalArgumentException if a pattern of the filter matches nothing
   */
  public Report run(Snapshot snapshot) {
    filter.requireMatchesIn(snapshot);
    options.progress().accept("Applying the rules");
    AccessModel model = AccessModel.of(snapshot);
    return new Report(model, filter, Rules.apply(model, filter));
  }
}
