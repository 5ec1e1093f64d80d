package io.github.pgintrospect.access.internal.trace;

import static io.github.pgintrospect.privilege.RoutinePrivilege.EXECUTE;
import static io.github.pgintrospect.privilege.TablePrivilege.DELETE;
import static io.github.pgintrospect.privilege.TablePrivilege.INSERT;
import static io.github.pgintrospect.privilege.TablePrivilege.SELECT;
import static io.github.pgintrospect.privilege.TablePrivilege.TRUNCATE;
import static io.github.pgintrospect.privilege.TablePrivilege.UPDATE;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.Route;
import io.github.pgintrospect.access.Route.Kind;
import io.github.pgintrospect.access.RowSecurity;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.internal.trace.Links.Act;
import io.github.pgintrospect.access.internal.trace.Passage.Arrival;
import io.github.pgintrospect.access.internal.trace.Passage.Columns;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Who gets at a table without a grant on it.
 *
 * <p>An <em>entrance</em> is a privilege on an object that leads on to others, such as SELECT on a
 * view. A {@link Passage} from each tells which tables it leads to. For a table that is asked
 * about, {@link Entrants} then tells which roles can really use those entrances, and on which of
 * their columns. Not for several threads.
 */
final class Routes {
  static final List<TablePrivilege> COMMANDS = List.of(SELECT, INSERT, UPDATE, DELETE, TRUNCATE);

  private record Target(Privilege privilege, ObjectId table) {}

  private final Relations relations;
  private final AccessModel model;
  private final Entrants entrants;
  private final Map<Act, Map<Target, Map<Arrival, Columns>>> passages = new HashMap<>();
  private final Map<Target, List<Act>> entrances = new HashMap<>();
  private final Map<List<String>, List<List<String>>> setters = new HashMap<>();
  private final Map<String, Set<String>> inherited = new HashMap<>();
  private final Map<String, Map<String, List<String>>> settable = new LinkedHashMap<>();

  /** The target under which the ways that could not be followed are kept. */
  private final Target unknown;

  private @Nullable List<Route> unfollowed;

  Routes(Relations relations) {
    this.relations = relations;
    model = relations.model();
    entrants = new Entrants(relations);
    ObjectId database = ObjectId.of(ObjectKind.DATABASE, model.snapshot().database());
    unknown = new Target(DatabasePrivilege.CONNECT, database);
    for (RoleEntry role : model.snapshot().roles()) {
      if (role.ordinary() && entrants.gets(role.name())) {
        settable.put(role.name(), model.settableRoles(role.name()));
      }
    }
    for (SecuredObject object : model.snapshot().objects()) {
      Relation table =
          object.system() || object.relation() == null ? null : relations.find(object.id());
      if (table != null && !Links.isPlain(table)) {
        COMMANDS.forEach(command -> index(entrants.widest(command, table)));
      } else if (object.routine() != null && object.routine().securityDefiner()) {
        index(new Act(EXECUTE, object.id(), List.of()));
      }
    }
  }

  private void index(Act entrance) {
    if (entrants.isHeld(entrance)) {
      for (Target target : passage(entrance).keySet()) {
        entrances.computeIfAbsent(target, any -> new ArrayList<>()).add(entrance);
      }
    }
  }

  private Map<Target, Map<Arrival, Columns>> passage(Act act) {
    return passages.computeIfAbsent(
        act,
        key -> {
          Map<Target, Map<Arrival, Columns>> byTarget = new HashMap<>();
          Passage.from(relations, act, entrants::worksInBody)
              .forEach(
                  (way, columns) ->
                      byTarget
                          .computeIfAbsent(
                              way.unfollowed() != null
                                  ? unknown
                                  : new Target(way.privilege(), way.object()),
                              any -> new LinkedHashMap<>())
                          .put(way, columns));
          return byTarget;
        });
  }

  /** The routes to a table, or to one of its columns. */
  List<Route> to(TablePrivilege command, ObjectId object) {
    Target target = new Target(command, object.withoutColumn());
    if (!entrances.containsKey(target)) {
      return List.of();
    }
    Set<String> direct =
        model.permissions(command, object).stream()
            .filter(held -> held.blockedBy().isEmpty())
            .map(Permission::role)
            .collect(Collectors.toSet());
    return find(
        target,
        object.column(),
        (role, way) -> !direct.contains(role) || adds(role, way, command, target.table));
  }

  /** Whether a way is worth naming for a role that has a grant of its own. */
  private boolean adds(String role, Arrival way, TablePrivilege command, ObjectId table) {
    Kind last = way.hops().get(way.hops().size() - 1).kind();
    boolean own = way.actor().equals(Passage.CALLER);
    if (role.equals(way.actor()) || (own && (last == Kind.VIEW || last == Kind.GENERATED_COLUMN))) {
      return false;
    }
    return model.rowSecurity(role, command, table) == RowSecurity.FILTERED
        || (!(own && last == Kind.CHILD)
            && !inherits(role, model.findObject(table).orElseThrow().owner()));
  }

  private boolean inherits(String role, String other) {
    return role.equals(other)
        || inherited
            .computeIfAbsent(role, any -> model.inheritedRoles(role).keySet())
            .contains(other);
  }

  /** The routes that end where the snapshot does not say what happens. */
  List<Route> unfollowed() {
    if (unfollowed == null) {
      unfollowed = find(unknown, null, (role, way) -> !inherits(role, way.actor()));
    }
    return unfollowed;
  }

  /** Those of them whose actor could get at a table or column. */
  List<Route> unfollowed(TablePrivilege command, ObjectId object) {
    Set<String> able = new HashSet<>();
    to(command, object).forEach(route -> able.addAll(route.roles()));
    List<ObjectId> parts = new ArrayList<>(List.of(object));
    if (object.column() == null && command != DELETE && command != TRUNCATE) {
      parts.addAll(relations.grantedColumns(object));
    }
    return unfollowed().stream()
        .filter(
            route -> {
              String actor = Objects.requireNonNull(route.actor());
              return able.contains(actor)
                  || parts.stream().anyMatch(part -> model.has(actor, command, part));
            })
        .toList();
  }

  private List<Route> find(
      Target target, @Nullable String column, BiPredicate<String, Arrival> telling) {
    List<Route> routes = new ArrayList<>();
    for (Act entrance : entrances.getOrDefault(target, List.of())) {
      Set<Arrival> ways = passage(entrance).getOrDefault(target, Map.of()).keySet();
      Map<Route, List<String>> takers = new LinkedHashMap<>();
      entrants
          .of(entrance, role -> ways.stream().anyMatch(way -> telling.test(role, way)))
          .forEach(
              (act, roles) ->
                  passage(act)
                      .getOrDefault(target, Map.of())
                      .forEach(
                          (way, columns) -> {
                            Route route = route(act, way, columns, column);
                            if (route != null) {
                              roles.stream()
                                  .filter(role -> telling.test(role, way))
                                  .forEach(
                                      takers.computeIfAbsent(route, any -> new ArrayList<>())::add);
                            }
                          }));
      takers.forEach(
          (route, roles) -> {
            Route taken = takenBy(route, roles.stream().sorted().toList());
            if (!taken.roles().isEmpty() || !taken.afterSetRole().isEmpty()) {
              routes.add(taken);
            }
          });
    }
    return routes;
  }

  /** A route without roles, or null if the way does not lead to the column. */
  private @Nullable Route route(
      Act entrance, Arrival way, Columns reached, @Nullable String column) {
    Relation table = relations.find(way.object());
    List<String> order = table == null ? List.of() : table.columns();
    Function<Set<String>, Stream<String>> wanted =
        columns ->
            columns.stream()
                .filter(each -> column == null || column.equals(each))
                .sorted(Comparator.comparingInt(order::indexOf));
    List<String> shown = wanted.apply(reached.shown()).toList();
    List<String> tested =
        wanted.apply(reached.tested()).filter(each -> !shown.contains(each)).toList();
    return column != null && shown.isEmpty() && tested.isEmpty()
        ? null
        : new Route(
            List.of(),
            List.of(),
            entrance.privilege().sqlName(),
            way.hops(),
            way.actor().equals(Passage.CALLER) ? null : way.actor(),
            shown,
            tested,
            way.unfollowed());
  }

  private Route takenBy(Route route, List<String> roles) {
    return new Route(
        roles.stream().filter(entrants::gets).toList(),
        setters.computeIfAbsent(roles, this::setters),
        route.privilege(),
        route.hops(),
        route.actor(),
        route.columns(),
        route.tested(),
        route.unfollowed());
  }

  private List<List<String>> setters(List<String> roles) {
    Set<String> able = new HashSet<>(roles);
    return settable.entrySet().stream()
        .filter(each -> !able.contains(each.getKey()))
        .flatMap(
            each ->
                each.getValue().entrySet().stream()
                    .filter(target -> able.contains(target.getKey()))
                    .map(Map.Entry::getValue)
                    .limit(1))
        .toList();
  }
}
