package io.github.pgintrospect.audit.cluster;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Plan;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.cluster.internal.Departure;
import io.github.pgintrospect.audit.cluster.internal.Footprint;
import io.github.pgintrospect.audit.cluster.internal.Reaches;
import io.github.pgintrospect.audit.internal.plan.Renderer;
import io.github.pgintrospect.name.internal.Wildcard;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The databases of one server. It only reads, and needs no superuser. Immutable.
 *
 * <pre>{@code
 * Cluster cluster = Cluster.of(connection, name -> connectTo(name));
 * ClusterReport all = cluster.audit(Audit.defaults());
 * RoleReport leaver = cluster.role("ada");
 * }</pre>
 *
 * <p>The given connection is left as it was, and its failure is thrown. The other databases are
 * read one at a time, and one that fails is listed as not checked. {@code template0} is passed
 * over.
 */
public final class Cluster {
  /** Opens pgjdbc connections to the other databases of the server. Each is closed after use. */
  public interface Connector {
    /** Connects to the database of an exact name. */
    Connection connect(String database) throws SQLException;
  }

  /** Takes the report of one database. */
  public interface Receiver<E extends Exception> {
    /** Uses a report. What it throws ends the audit. */
    void accept(Report report) throws E;
  }

  /**
   * The databases of which there is no report.
   *
   * @param notChecked those that could not be read
   * @param leftOut those that were excluded, or have no schema that passes the filter
   */
  public record Skipped(List<UncheckedDatabase> notChecked, List<String> leftOut) {
    /** Copies the lists. */
    public Skipped {
      notChecked = List.copyOf(notChecked);
      leftOut = List.copyOf(leftOut);
    }
  }

  private interface Work<T> {
    T run(Connection connection) throws SQLException;
  }

  private final Connection home;
  private final @Nullable Connector others;
  private final List<String> excluded;
  private final SnapshotOptions options;
  private final PlanOptions planning;

  private Cluster(
      Connection home,
      @Nullable Connector others,
      List<String> excluded,
      SnapshotOptions options,
      PlanOptions planning) {
    this.planning = planning;
    this.home = home;
    this.others = others;
    this.excluded = excluded;
    this.options = options;
  }

  /** Reads the database of a pgjdbc connection, and no other. */
  public static Cluster of(Connection connection) {
    return new Cluster(
        connection, null, List.of(), SnapshotOptions.defaults(), PlanOptions.defaults());
  }

  /** Reads the database of a pgjdbc connection, and all the others. */
  public static Cluster of(Connection connection, Connector others) {
    return new Cluster(
        connection, others, List.of(), SnapshotOptions.defaults(), PlanOptions.defaults());
  }

  /** Leaves out databases by exact names in which {@code *} stands for any text. */
  public Cluster withoutDatabases(Collection<String> patterns) {
    return new Cluster(home, others, List.copyOf(patterns), options, planning);
  }

  /** As {@link SnapshotOptions#withLockTimeout}, for {@link #role}. An audit has its own. */
  public Cluster withLockTimeout(Duration timeout) {
    return new Cluster(home, others, excluded, options.withLockTimeout(timeout), planning);
  }

  /** Says how the scripts of {@link #role} will be run. An audit has its own options. */
  public Cluster withPlanOptions(PlanOptions wanted) {
    return new Cluster(home, others, excluded, options, wanted);
  }

  /**
   * Audits each database. A schema of the audit's filter need not be in all of them.
   *
   * @throws IllegalArgumentException if a pattern matches nothing in any database, or as {@link
   *     Audit#run(Connection)}
   */
  public ClusterReport audit(Audit audit) throws SQLException {
    List<Report> reports = new ArrayList<>();
    Skipped skipped = audit(audit, reports::add);
    return new ClusterReport(reports, skipped.notChecked(), skipped.leftOut());
  }

  /**
   * As {@link #audit(Audit)}, with one database in memory at a time. Each report is handed over, in
   * order of name, before the next database is read.
   */
  public <E extends Exception> Skipped audit(Audit audit, Receiver<E> receiver)
      throws SQLException, E {
    String own = Introspector.of(home).session().currentDatabase();
    List<String> names = names(own);
    List<String> leftOut = new ArrayList<>();
    List<UncheckedDatabase> failed = new ArrayList<>();
    Set<String> seen = new HashSet<>();
    for (String name : names) {
      Work<Optional<Report>> work =
          connection -> {
            List<String> schemas = Introspector.of(connection).objects().schemas();
            seen.addAll(schemas);
            if (isExcluded(name) || schemas.stream().noneMatch(audit.filter()::includesSchema)) {
              leftOut.add(name);
              return Optional.empty();
            }
            return Optional.of(audit.withFilter(within(audit.filter(), schemas)).run(connection));
          };
      // The server may have ended the home session while it waited for its turn.
      if (name.equals(own) && (others == null || home.isValid(0))) {
        hand(work.run(home), receiver);
      } else if (isExcluded(name)) {
        leftOut.add(name);
      } else {
        hand(elsewhere(name, work, failed).flatMap(report -> report), receiver);
      }
    }
    requireMatches("schema", audit.filter().schemas(), seen);
    requireMatches("schema", audit.filter().excludedSchemas(), seen);
    if (leftOut.containsAll(names)) {
      throw new IllegalArgumentException("The exclusions leave no database to report");
    }
    return new Skipped(failed, leftOut);
  }

  /** A variable of the loop would keep the last report alive while the next is made. */
  private static <E extends Exception> void hand(Optional<Report> report, Receiver<E> receiver)
      throws E {
    if (report.isPresent()) {
      receiver.accept(report.get());
    }
  }

  private static AccessFilter within(AccessFilter filter, List<String> schemas) {
    return new AccessFilter(
        matching(filter.schemas(), schemas),
        matching(filter.excludedSchemas(), schemas),
        filter.roles(),
        filter.excludedRoles(),
        filter.system());
  }

  /**
   * Describes the role of an exact name. Its objects pass to whoever runs the scripts. If views,
   * SECURITY DEFINER routines or subscriptions would thereby gain a superuser's rights, they all
   * pass to a new role instead, which has this one's rights and which nobody can become.
   *
   * @throws IllegalArgumentException if there is no such role, or an exclusion matches nothing
   */
  public RoleReport role(String name) throws SQLException {
    return describe(name, null);
  }

  /** As {@link #role(String)}, with scripts that pass its objects to another role. */
  public RoleReport role(String name, String heir) throws SQLException {
    if (name.equals(heir)) {
      throw new IllegalArgumentException("A role cannot pass its objects to itself");
    }
    return describe(name, heir);
  }

  private RoleReport describe(String name, @Nullable String heir) throws SQLException {
    for (String role : heir == null ? List.of(name) : List.of(name, heir)) {
      if (Introspector.of(home).roles().find(role).isEmpty()) {
        throw new IllegalArgumentException("role " + SqlText.name(role) + " does not exist");
      }
    }
    SnapshotOptions wanted = options.withPositions(false);
    Work<Footprint> work =
        connection -> {
          Introspector pg = Introspector.of(connection);
          return new Footprint(
              name, AccessModel.of(pg.access().snapshot(wanted)), pg.roles().dependencies(name));
        };
    String own = Introspector.of(home).session().currentDatabase();
    List<String> names = names(own);
    List<Footprint> read = new ArrayList<>(List.of(work.run(home)));
    List<UncheckedDatabase> notChecked = new ArrayList<>();
    for (String database : names) {
      if (!database.equals(own) && !isExcluded(database)) {
        elsewhere(database, work, notChecked).ifPresent(read::add);
      }
    }
    Footprint first = read.get(0);
    first.dependencies().elsewhere().keySet().stream()
        .filter(database -> others == null || isExcluded(database) || database.equals("template0"))
        .forEach(
            database -> notChecked.add(new UncheckedDatabase(database, "it was not asked for")));
    Departure departure = new Departure(read, heir);
    AccessModel model = first.model();
    return new RoleReport(
        first.entry(),
        List.copyOf(model.inheritedRoles(name).keySet()),
        List.copyOf(model.settableRoles(name).keySet()),
        new Reaches(model, name).all(),
        first.dependencies(),
        read.stream()
            .map(
                each -> {
                  Plan plan = departure.plan(each, planning);
                  return new RoleReport.InDatabase(
                      each.database(),
                      each.access(),
                      each.dependencies().local(),
                      Renderer.lines(plan),
                      each.gaps(),
                      plan);
                })
            .toList(),
        notChecked,
        departure.consequences());
  }

  /** Returns the databases within reach, excluded or not, in order of name. */
  private List<String> names(String own) throws SQLException {
    List<String> names = Introspector.of(home).objects().databases();
    requireMatches("database", excluded, names);
    return names.stream()
        .filter(name -> name.equals(own) || (others != null && !name.equals("template0")))
        .sorted()
        .toList();
  }

  /** Works on a connection of its own, or adds the database to those that failed. */
  private <T> Optional<T> elsewhere(String name, Work<T> work, List<UncheckedDatabase> failed) {
    try (Connection connection = Objects.requireNonNull(others).connect(name)) {
      // A pooler, or a URL that names a database, may lead elsewhere.
      String reached = Introspector.of(connection).session().currentDatabase();
      if (!reached.equals(name)) {
        throw new SQLException("the connection leads to database " + SqlText.name(reached));
      }
      return Optional.of(work.run(connection));
    } catch (SQLException e) {
      failed.add(
          new UncheckedDatabase(
              name, String.valueOf(e.getMessage()).lines().findFirst().orElse("")));
      return Optional.empty();
    }
  }

  private boolean isExcluded(String database) {
    return !matching(excluded, List.of(database)).isEmpty();
  }

  private static List<String> matching(List<String> patterns, Collection<String> names) {
    return patterns.stream()
        .filter(pattern -> names.stream().anyMatch(Wildcard.of(pattern)::matches))
        .toList();
  }

  private static void requireMatches(String noun, List<String> patterns, Collection<String> names) {
    for (String pattern : patterns) {
      if (matching(List.of(pattern), names).isEmpty()) {
        throw new IllegalArgumentException("No " + noun + " matches " + SqlText.name(pattern));
      }
    }
  }
}
