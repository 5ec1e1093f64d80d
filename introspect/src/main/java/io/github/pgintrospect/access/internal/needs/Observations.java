package io.github.pgintrospect.access.internal.needs;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Capacity;
import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.internal.resolve.Actor;
import io.github.pgintrospect.access.internal.resolve.BodyReader;
import io.github.pgintrospect.access.internal.trace.Bodies;
import io.github.pgintrospect.access.internal.trace.Need;
import io.github.pgintrospect.access.internal.trace.Operation;
import io.github.pgintrospect.access.internal.trace.Relations;
import io.github.pgintrospect.access.internal.trace.Statement;
import io.github.pgintrospect.access.internal.trace.Trace;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Traces statements for whatever role will run them.
 *
 * <p>An application that runs as the owner is checked as that role twice over: for its statements,
 * and as the owner of the views and foreign keys beneath them. To tell the two apart, the trace is
 * made for a stand-in that inherits all of the role. Where a table has row security it is made
 * again for stand-ins that the policies bind, since these need what the policies use.
 */
final class Observations {
  /** No real role's name starts like this. */
  private static final String STAND_IN = "pg_stand_in";

  private static final Set<String> ROW_COMMANDS = Set.of("SELECT", "INSERT", "UPDATE", "DELETE");

  private record StandIn(String heirOf, boolean exempt) {}

  final AccessModel model;
  private final Map<StandIn, Relations> standIns = new HashMap<>();

  Observations(AccessModel model) {
    this.model = model;
  }

  Outcome of(Task task, Statement statement, BodyReader routines) {
    Actor actor = task.actor();
    Outcome into = new Outcome();
    Trace actual =
        trace(
            new StandIn(actor.role(), true),
            actor,
            statement,
            routines.bodies(true, task.source() == Task.Source.WATCHED));
    List<Trace.OwnersWork> works = new ArrayList<>(actual.ownersWork());
    actual.needs().stream()
        .filter(Observations::takesOwner)
        .findFirst()
        .ifPresent(
            need -> {
              String command =
                  actual.runs().isEmpty()
                      ? statement.command() + " " + statement.subject()
                      : "Work on " + need.object().describe();
              works.add(
                  new Trace.OwnersWork(
                      need.role(), new Operation.Define(command, null), need.purpose()));
            });
    works.removeIf(each -> !each.role().equals(STAND_IN) || actor.capacity() == Capacity.OWNER);
    for (Trace.OwnersWork each : works) {
      into.found.putIfAbsent(
          new Observation.OwnerWork(
              actor.role(),
              each.work().command(),
              actor.isApplication() ? each.work().dropped() : null),
          detail(task.inside(), each.purpose()));
    }
    actual.seen().forEach(id -> into.dependsOn.add(id.name()));
    if (!works.isEmpty() && actual.runs().isEmpty() && !statement.command().matches("DO|SELECT")) {
      return into;
    }
    Set<String> viewers = new TreeSet<>();
    add(actor, statement, actual, null, List.of(), task.inside(), viewers, into);
    Set<String> done = new HashSet<>();
    while (!done.containsAll(viewers)) {
      for (String viewer : List.copyOf(viewers)) {
        if (done.add(viewer)) {
          // What only a bound role calls was not seen to run, and what the others call was.
          Bodies bodies =
              call ->
                  routines
                      .bodies(
                          true,
                          task.source() == Task.Source.WATCHED
                              && actual.runs().stream()
                                  .anyMatch(run -> run.routine().equals(call.object())))
                      .of(call);
          Trace bound = trace(new StandIn(viewer, false), actor, statement, bodies);
          add(actor, statement, bound, viewer, List.of(actual), task.inside(), viewers, into);
          bound.seen().forEach(id -> into.dependsOn.add(id.name()));
        }
      }
    }
    return into;
  }

  private static boolean takesOwner(Need need) {
    return need.role().equals(STAND_IN)
        && (need.anyOf().isEmpty()
            || ("pg_catalog".equals(need.object().schema())
                && need.object().kind() == ObjectKind.TABLE
                && !need.object().name().equals("pg_settings")
                && !need.anyOf().contains(TablePrivilege.SELECT)));
  }

  /** Adds what a trace has beyond the earlier ones, and the roles whose policies it meets. */
  private void add(
      Actor actor,
      Statement statement,
      Trace trace,
      @Nullable String boundAs,
      List<Trace> earlier,
      String inside,
      Set<String> viewers,
      Outcome into) {
    for (Need need : trace.needs()) {
      boolean own = need.role().equals(STAND_IN);
      if (need.anyOf().isEmpty()
          || need.object().kind() == ObjectKind.PARAMETER
          || (need.object().kind() == ObjectKind.LANGUAGE
              && passes(Snapshot.PUBLIC, List.of("USAGE"), need.object()))
          || takesOwner(need)
          || (!own && boundAs != null)
          || earlier.stream().anyMatch(other -> other.needs().contains(need))) {
        continue;
      }
      checks(own ? actor : Actor.owner(need.role()), need, boundAs, inside, into);
      if (own && actor.isApplication() && !statement.command().equals("LOCK")) {
        guard(actor, need, viewers, into);
      }
    }
    for (Trace.Run run : trace.runs()) {
      into.dependsOn.add(run.routine().name());
      if (earlier.stream().noneMatch(other -> other.runs().contains(run))) {
        Actor caller = run.role().equals(STAND_IN) ? actor : Actor.owner(run.role());
        into.calls.add(new Outcome.Call(caller, run.routine(), run.trigger(), boundAs));
      }
    }
    Stream.of(trace.caveats(), trace.unusual())
        .flatMap(each -> each.entrySet().stream())
        .forEach(
            each -> {
              String caveat = each.getKey();
              if (each.getValue().equals(STAND_IN)
                  && actor.capacity() != Capacity.OWNER
                  && !caveat.contains("pg_temp")
                  && !caveat.contains(STAND_IN)) {
                into.gap(actor, caveat);
              }
            });
    for (Obstacle obstacle : trace.obstacles()) {
      boolean onlyIfBound =
          boundAs != null
              && obstacle.kind() != Obstacle.Kind.NO_ROWS
              && earlier.stream().noneMatch(other -> other.obstacles().contains(obstacle));
      if (onlyIfBound || obstacle.kind() == Obstacle.Kind.NO_USER_MAPPING) {
        into.gap(actor, obstacle.reason().replace(STAND_IN, "A new role"));
      }
    }
  }

  private void checks(
      Actor actor, Need need, @Nullable String boundAs, String inside, Outcome into) {
    SecuredObject whole = model.findObject(need.object()).orElseThrow();
    RelationStructure structure = whole.relation() == null ? null : whole.relation().structure();
    List<String> columns = Objects.requireNonNullElse(need.columns(), List.of());
    boolean anyColumn =
        need.columns() != null
            && columns.isEmpty()
            && structure != null
            && !structure.columns().isEmpty();
    if (anyColumn && structure != null) {
      columns = structure.columns().subList(0, 1);
    }
    List<String> anyOf = need.anyOf().stream().map(Privilege::sqlName).toList();
    for (ObjectId id :
        columns.isEmpty()
            ? List.of(whole.id())
            : columns.stream().map(whole.id()::withColumn).toList()) {
      boolean everyone = passes(Snapshot.PUBLIC, anyOf, id);
      // What information_schema shows depends on the role, so its reader is worth knowing.
      boolean filtered =
          whole.relation() != null
              && "information_schema".equals(id.schema())
              && actor.capacity() != Capacity.OWNER;
      if ((!everyone || !whole.system() || filtered)
          && !String.valueOf(id.schema()).startsWith("pg_temp")) {

        into.found.putIfAbsent(
            new Observation.Check(
                actor.role(),
                actor.capacity(),
                anyOf,
                id,
                anyColumn,
                need.certain(),
                everyone,
                boundAs),
            detail(inside, need.purpose()));
      }
      if (boundAs == null
          && need.certain()
          && !anyColumn
          && model.findRole(actor.role()).isPresent()
          && !passes(actor.role(), anyOf, id)) {
        into.lacking.add(anyOf.get(0) + " on " + whole.id().describe());
      }
    }
  }

  private static String detail(String inside, String purpose) {
    return inside.isEmpty() || purpose.isEmpty() ? inside + purpose : inside + ", " + purpose;
  }

  private boolean passes(String role, List<String> anyOf, ObjectId id) {
    return anyOf.stream().anyMatch(privilege -> model.has(role, privilege, id));
  }

  private void guard(Actor actor, Need need, Set<String> viewers, Outcome into) {
    RelationDetails table =
        model.findObject(need.object()).map(SecuredObject::relation).orElse(null);
    String command = need.anyOf().get(0).sqlName();
    if (table != null && table.rowSecurity() && ROW_COMMANDS.contains(command)) {
      viewers.add(Snapshot.PUBLIC);
      table.policies().forEach(policy -> viewers.addAll(policy.roles()));
      into.add(
          new Observation.GuardedTable(
              actor.role(),
              need.object(),
              command,
              table.policies().stream()
                  .filter(policy -> policy.permissive() && policy.covers(command))
                  .flatMap(policy -> policy.roles().stream())
                  .distinct()
                  .sorted()
                  .toList()));
    }
  }

  private Trace trace(StandIn standIn, Actor actor, Statement statement, Bodies bodies) {
    Bodies ofActor = call -> bodies.of(call.role().equals(STAND_IN) ? call.as(actor.role()) : call);
    return new Trace(
        standIns.computeIfAbsent(standIn, this::withStandIn), ofActor, STAND_IN, statement);
  }

  private Relations withStandIn(StandIn standIn) {
    Snapshot real = model.snapshot();
    RoleEntry role = model.findRole(standIn.heirOf).orElse(null);
    List<RoleEntry> roles = new ArrayList<>(real.roles());
    roles.add(
        new RoleEntry(
            STAND_IN,
            standIn.exempt && role != null && role.superuser(),
            false,
            true,
            false,
            false,
            false,
            standIn.exempt && role != null && role.bypassRowSecurity(),
            null,
            null));
    List<MembershipEntry> memberships = new ArrayList<>(real.memberships());
    if (role != null) {
      memberships.add(new MembershipEntry(STAND_IN, role.name(), null, false, true, false));
    }
    return new Relations(
        AccessModel.of(
            new Snapshot(
                real.database(),
                real.serverVersion(),
                real.serverMajor(),
                real.takenAt(),
                real.takenBy(),
                real.searchPath(),
                real.untrustedLanguages(),
                roles,
                memberships,
                real.objects(),
                real.defaultPrivileges(),
                real.gaps())));
  }
}
