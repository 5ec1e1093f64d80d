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
import org.jspecify.annotations.Nullable;

/**
 * Traces statements for whatever role will run them.
 *
 * <p>An application that runs as the owner is checked as that role twice over: for its statements,
 * and as the owner of the views and foreign keys beneath them. To tell the two apart, the trace is
 * made for a stand-in that inherits all of the role. Where a table has row security it is made
 * again for stand-ins that the policies bind, since these need what the policies use.
 */
final class Observer {
  /** No real role's name starts like this. */
  private static final String STAND_IN = "pg_stand_in";

  private static final Set<String> ROW_COMMANDS = Set.of("SELECT", "INSERT", "UPDATE", "DELETE");

  private record StandIn(String heirOf, boolean exempt) {}

  final AccessModel model;
  private final Map<StandIn, Relations> standIns = new HashMap<>();

  Observer(AccessModel model) {
    this.model = model;
  }

  /** With {@code boundAs}, the statement is one that only such a role would run. */
  void observe(
      Actor actor, Statement statement, @Nullable String boundAs, String inside, Outcome into) {
    Trace actual =
        trace(
            boundAs == null ? new StandIn(actor.role(), true) : new StandIn(boundAs, false),
            statement);
    if (actor.capacity() != Capacity.OWNER && takesOwner(statement, actual)) {
      String purpose =
          actual.needs().stream()
              .filter(need -> need.anyOf().isEmpty())
              .map(Need::purpose)
              .findFirst()
              .orElse("");
      into.found.putIfAbsent(
          new Observation.OwnerWork(actor.role(), statement.command() + " " + statement.subject()),
          detail(inside, purpose));
      return;
    }
    Set<String> viewers = new TreeSet<>();
    add(actor, statement, actual, boundAs, List.of(), inside, viewers, into);
    Set<String> done = new HashSet<>();
    while (boundAs == null && !done.containsAll(viewers)) {
      for (String viewer : List.copyOf(viewers)) {
        if (done.add(viewer)) {
          Trace bound = trace(new StandIn(viewer, false), statement);
          add(actor, statement, bound, viewer, List.of(actual), inside, viewers, into);
        }
      }
    }
  }

  private static boolean takesOwner(Statement statement, Trace trace) {
    return statement.operations().stream().anyMatch(Operation.OnServer.class::isInstance)
        || trace.needs().stream()
            .filter(need -> need.role().equals(STAND_IN))
            .anyMatch(
                need ->
                    need.anyOf().isEmpty()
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
          || (!own && boundAs != null)
          || earlier.stream().anyMatch(other -> other.needs().contains(need))) {
        continue;
      }
      checks(own ? actor : Actor.owner(need.role()), need, boundAs, inside, into);
      if (own && actor.isApplication() && !statement.command().equals("LOCK")) {
        guard(actor, need, viewers, into);
      }
    }
    for (Trace.Body body : trace.bodies()) {
      if (earlier.stream().noneMatch(other -> other.bodies().contains(body))) {
        Actor caller = body.role().equals(STAND_IN) ? actor : Actor.owner(body.role());
        into.calls.add(new Outcome.Call(caller, body.routine(), body.trigger(), boundAs));
      }
    }
    if (boundAs == null) {
      trace.caveatsBesideBodies().stream()
          .filter(caveat -> !caveat.contains("pg_temp") && !caveat.contains(STAND_IN))
          .forEach(caveat -> into.gap(actor, caveat));
    }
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
      if ((!everyone || !whole.system()) && !String.valueOf(id.schema()).startsWith("pg_temp")) {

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
    String beyond = purpose.replaceFirst("(, )?for the statement itself", "");
    return inside.isEmpty() || beyond.isEmpty() ? inside + beyond : inside + ", " + beyond;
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

  private Trace trace(StandIn standIn, Statement statement) {
    return new Trace(standIns.computeIfAbsent(standIn, this::withStandIn), STAND_IN, statement);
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
