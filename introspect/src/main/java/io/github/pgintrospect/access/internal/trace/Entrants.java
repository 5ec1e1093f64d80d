package io.github.pgintrospect.access.internal.trace;

import static io.github.pgintrospect.privilege.TablePrivilege.DELETE;
import static io.github.pgintrospect.privilege.TablePrivilege.SELECT;
import static io.github.pgintrospect.privilege.TablePrivilege.TRUNCATE;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Blocker;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RoutineDetails;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.internal.running.Running;
import io.github.pgintrospect.access.internal.trace.Links.Act;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.RoutinePrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Asks a {@link Trace} for whom the first statement of a route works. Not for several threads. */
final class Entrants {
  /** A holder of an entrance, with the columns that its grants cover. */
  private record Holder(String role, Act act) {}

  private final Relations relations;
  private final AccessModel model;
  private final ObjectId database;
  private final Map<Act, List<Holder>> holders = new HashMap<>();
  private final Map<Act, Optional<List<ObjectId>>> calls = new HashMap<>();
  private final Map<List<Object>, Optional<Act>> usable = new HashMap<>();
  private final Map<Holder, Boolean> inBodies = new HashMap<>();
  private final Map<String, Boolean> connecting = new HashMap<>();
  private final Running running;

  Entrants(Relations relations) {
    this.relations = relations;
    model = relations.model();
    running = new Running(model);
    database = ObjectId.of(ObjectKind.DATABASE, model.snapshot().database());
  }

  /** A command on all the columns that take it. */
  Act widest(TablePrivilege command, Relation table) {
    return new Act(
        command,
        table.id(),
        command == DELETE || command == TRUNCATE
            ? List.of()
            : command == SELECT
                ? table.columns()
                : Writes.writable(relations, table, command, List.of()));
  }

  /** Whether a role gets into the database: as a login by CONNECT, and else by being set. */
  boolean gets(String role) {
    return connecting.computeIfAbsent(
        role,
        any ->
            model.findRole(role).filter(RoleEntry::login).isEmpty()
                || model.findObject(database).isEmpty()
                || model.has(role, DatabasePrivilege.CONNECT, database));
  }

  boolean isHeld(Act entrance) {
    return !holders(entrance).isEmpty();
  }

  /** The wanted roles for which an entrance works, by the part of it that does. */
  Map<Act, List<String>> of(Act entrance, Predicate<String> wanted) {
    Map<Act, List<String>> roles = new LinkedHashMap<>();
    for (Holder holder : holders(entrance)) {
      if (wanted.test(holder.role)) {
        usable
            .computeIfAbsent(
                List.of(holder.act, likeness(holder.role, entrance)), any -> usable(holder))
            .ifPresent(
                act -> roles.computeIfAbsent(act, any -> new ArrayList<>()).add(holder.role));
      }
    }
    return roles;
  }

  private List<Holder> holders(Act entrance) {
    return holders.computeIfAbsent(
        entrance,
        any -> {
          Map<String, Act> held = new LinkedHashMap<>();
          unblocked(entrance.privilege(), entrance.object())
              .forEach(role -> held.put(role, entrance));
          Map<String, List<String>> partly = new LinkedHashMap<>();
          for (ObjectId column : relations.grantedColumns(entrance.object())) {
            if (entrance.columns().contains(column.column())) {
              unblocked(entrance.privilege(), column)
                  .forEach(
                      role ->
                          partly
                              .computeIfAbsent(role, key -> new ArrayList<>())
                              .add(column.column()));
            }
          }
          partly.forEach((role, columns) -> held.putIfAbsent(role, entrance.on(columns)));
          RoutineDetails routine = model.findObject(entrance.object()).orElseThrow().routine();
          return held.entrySet().stream()
              .filter(each -> routine == null || running.couldUse(each.getKey(), routine))
              .map(each -> new Holder(each.getKey(), each.getValue()))
              .toList();
        });
  }

  /** A login without CONNECT stays, since another may set it. */
  private Stream<String> unblocked(Privilege privilege, ObjectId object) {
    return model.permissions(privilege, object).stream()
        .filter(held -> held.blockedBy().stream().allMatch(Blocker.NO_CONNECT::equals))
        .map(Permission::role);
  }

  /**
   * What is equal for all holders for which an entrance works alike, so that one trace serves them.
   * Mostly a statement asks no more of its caller than the grant, and EXECUTE on some routines.
   */
  private Object likeness(String role, Act entrance) {
    return calls
        .computeIfAbsent(entrance, this::callsIfNothingElse)
        .<Object>map(
            routines ->
                routines.stream().map(id -> model.has(role, RoutinePrivilege.EXECUTE, id)).toList())
        .orElse(role);
  }

  private Optional<List<ObjectId>> callsIfNothingElse(Act entrance) {
    Relation table = relations.find(entrance.object());
    if (table == null) {
      return Optional.of(List.of());
    }
    List<ObjectId> others =
        trace(Passage.CALLER, entrance).needs().stream()
            .filter(need -> need.role().equals(Passage.CALLER))
            .map(Need::object)
            .filter(id -> !id.equals(entrance.object()))
            .toList();
    return !table.details().rowSecurity()
            && others.stream().allMatch(id -> id.kind() == ObjectKind.ROUTINE)
        ? Optional.of(others)
        : Optional.empty();
  }

  /** One column that fails, as by a routine that the role may not call, leaves the others. */
  private Optional<Act> usable(Holder holder) {
    Act act = holder.act;
    if (works(holder.role, act)) {
      return Optional.of(act);
    }
    List<String> columns =
        act.columns().stream().filter(one -> works(holder.role, act.on(List.of(one)))).toList();
    return columns.isEmpty() ? Optional.empty() : Optional.of(act.on(columns));
  }

  boolean worksInBody(String role, Act act) {
    // Beneath a view its owner's privileges count, even for a superuser.
    Relation table = relations.find(act.object());
    return (relations.isSuperuser(role) && (table == null || !table.is(RelationDetails.Form.VIEW)))
        || inBodies.computeIfAbsent(new Holder(role, act), any -> works(role, act));
  }

  private boolean works(String role, Act act) {
    if (act.object().kind() == ObjectKind.ROUTINE) {
      return model.has(role, act.privilege(), act.object());
    }
    Trace trace = trace(role, act);
    return trace.obstacles().isEmpty() && new Grants(relations, trace.needs()).missing().isEmpty();
  }

  private Trace trace(String role, Act act) {
    ObjectId id = act.object();
    TablePrivilege command = (TablePrivilege) act.privilege();
    List<Operation> operations =
        command == TRUNCATE
            ? new Typical(relations).operations(command, id)
            : List.of(
                command == SELECT
                    ? new Operation.Evaluate(
                        List.of(
                            new Use(Use.Action.SCAN, id, act.columns(), true),
                            new Use(Use.Action.COMPUTE, id, act.columns(), false)))
                    : new Operation.Write(
                        id,
                        Operation.Write.Form.PLAIN,
                        List.of(Operation.Change.of(command, act.columns())),
                        null,
                        false,
                        true));
    return new Trace(
        relations, role, new Statement(command.sqlName(), id, List.of(), operations, false));
  }
}
