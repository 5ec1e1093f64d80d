package io.github.pgintrospect.audit.cluster;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.cluster.internal.Departure;
import io.github.pgintrospect.audit.cluster.internal.Footprint;
import io.github.pgintrospect.audit.cluster.internal.Reaches;
import io.github.pgintrospect.name.internal.Wildcard;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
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

  private interface Work {
    void run(String database, Connection connection) throws SQLException;
  }

  private final Connection home;
  private final @Nullable Connector others;
  private final List<String> excluded;
  private final SnapshotOptions options;

  private Cluster(
      Connection home, @Nullable Connector others, List<String> excluded, SnapshotOptions options) {
    this.home = home;
    this.others = others;
    this.excluded = excluded;
    this.options = options;
  }

  /** Reads the database of a pgjdbc connection, and no other. */
  public static Cluster of(Connection connection) {
    return new Cluster(connection, null, List.of(), SnapshotOptions.defaults());
  }

  /** Reads the database of a pgjdbc connection, and all the others. */
  public static Cluster of(Connection connection, Connector others) {
    return new Cluster(connection, others, List.of(), SnapshotOptions.defaults());
  }

  /** Leaves out databases by exact names in which {@code *} stands for any text. */
  public Cluster withoutDatabases(Collection<String> patterns) {
    return new Cluster(home, others, List.copyOf(patterns), options);
  }

  /** As {@link SnapshotOptions#withLockTimeout}, for {@link #role}. An audit has its own. */
  public Cluster withLockTimeout(Duration timeout) {
    return new Cluster(home, others, excluded, options.withLockTimeout(timeout));
  }

  /**
   * Audits each database. A schema of the audit's filter need not be in all of them.
   *
   * @throws IllegalArgumentException if a pattern matches nothing in any database, or as {@link
   *     Audit#run(Connection)}
   */
  public ClusterReport audit(Audit audit) throws SQLException {
    AccessFilter filter = audit.filter();
    List<Report> reports = new ArrayList<>();
    List<String> leftOut = new ArrayList<>();
    Set<String> seen = new HashSet<>();
    List<UncheckedDatabase> failed =
        visit(
            leftOut,
            (name, connection) -> {
              List<String> schemas = Introspector.of(connection).objects().schemas();
              if (!isExcluded(name) && schemas.stream().anyMatch(filter::includesSchema)) {
                AccessFilter here =
                    new AccessFilter(
                        matching(filter.schemas(), schemas),
                        matching(filter.excludedSchemas(), schemas),
                        filter.roles(),
                        filter.excludedRoles(),
                        filter.system());
                reports.add(audit.withFilter(here).run(connection));
              } else {
                leftOut.add(name);
              }
              seen.addAll(schemas);
            });
    requireMatches("schema", filter.schemas(), seen);
    requireMatches("schema", filter.excludedSchemas(), seen);
    if (reports.isEmpty() && failed.isEmpty()) {
      throw new IllegalArgumentException("The exclusions leave no database to report");
    }
    reports.sort(Comparator.comparing(report -> report.snapshot().database()));
    return new ClusterReport(reports, failed, leftOut.stream().sorted().toList());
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
    SnapshotOptions wanted = options.withSequenceDetails(false).withStructure(false);
    List<Footprint> read = new ArrayList<>();
    List<UncheckedDatabase> notChecked =
        visit(
            new ArrayList<>(),
            (database, connection) -> {
              Introspector pg = Introspector.of(connection);
              read.add(
                  new Footprint(
                      name,
                      AccessModel.of(pg.access().snapshot(wanted)),
                      pg.roles().dependencies(name)));
            });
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
                each ->
                    new RoleReport.InDatabase(
                        each.database(),
                        each.access(),
                        each.dependencies().local(),
                        departure.sql(each),
                        each.gaps()))
            .toList(),
        notChecked,
        departure.consequences());
  }

  /** Starts with the home database, excluded or not, and returns those that failed. */
  private List<UncheckedDatabase> visit(List<String> leftOut, Work work) throws SQLException {
    Introspector pg = Introspector.of(home);
    String own = pg.session().currentDatabase();
    List<String> names = pg.objects().databases();
    requireMatches("database", excluded, names);
    work.run(own, home);
    List<UncheckedDatabase> failed = new ArrayList<>();
    for (String name : names) {
      if (others == null || name.equals(own) || name.equals("template0")) {
        continue;
      } else if (isExcluded(name)) {
        leftOut.add(name);
        continue;
      }
      try (Connection connection = others.connect(name)) {
        // A pooler, or a URL that names a database, may lead elsewhere.
        String reached = Introspector.of(connection).session().currentDatabase();
        if (!reached.equals(name)) {
          throw new SQLException("the connection leads to database " + SqlText.name(reached));
        }
        work.run(name, connection);
      } catch (SQLException e) {
        failed.add(
            new UncheckedDatabase(
                name, String.valueOf(e.getMessage()).lines().findFirst().orElse("")));
      }
    }
    return failed;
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
