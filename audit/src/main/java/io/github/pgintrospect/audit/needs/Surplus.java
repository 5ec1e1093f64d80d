package io.github.pgintrospect.audit.needs;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.AccessPath.Source;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.access.Observation.Check;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Draft;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.access.internal.change.RevokeRole;
import io.github.pgintrospect.audit.Plan;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.internal.plan.Agenda;
import io.github.pgintrospect.audit.internal.plan.Item;
import io.github.pgintrospect.audit.internal.plan.OwnersWork;
import io.github.pgintrospect.audit.internal.plan.Planner;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.plan.Renderer;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.audit.needs.UnusedAccess.Held;
import io.github.pgintrospect.audit.needs.internal.RecordingReader;
import io.github.pgintrospect.audit.needs.internal.Remarks;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds what a role holds and did not use, and takes it from that role alone. A group keeps its
 * grants: the role leaves the group, and is granted what it used of them.
 */
final class Surplus {

  private static final Set<String> ALL_DATA = Set.of("pg_read_all_data", "pg_write_all_data");

  private record Key(String privilege, ObjectId object) {}

  private final Needs needs;
  private final AccessModel model;
  private final String role;
  private final String observed;
  private final boolean onColumns;

  private final Map<ObjectId, List<SecuredObject>> columns;
  private final OwnersWork ownersWork;
  private final List<Remedy> remedies = new ArrayList<>();

  Surplus(Needs needs, AccessModel model, String role, String observed, boolean onColumns) {
    this.needs = needs;
    this.model = model;
    this.role = role;
    this.observed = observed;
    this.onColumns = onColumns;
    ownersWork = new OwnersWork(role, needs.addTo(PlanOptions.defaults()).needs(), model);
    columns =
        model.snapshot().objects().stream()
            .filter(object -> object.id().column() != null)
            .collect(Collectors.groupingBy(object -> object.id().withoutColumn()));
  }

  UnusedAccess find(PlanOptions options) {
    RoleEntry entry =
        model
            .findRole(role)
            .orElseThrow(
                () -> new IllegalArgumentException("there is no role " + SqlText.name(role)));
    List<NeededGrant> used = LeastGrants.of(role, checks(), true);
    if (used.stream().allMatch(grant -> grant.object().kind() == ObjectKind.DATABASE)) {
      throw new IllegalArgumentException(
          "nothing in this database was used, so all that "
              + SqlText.name(role)
              + " holds would count as unused");
    }
    List<Held> unused = unused(used);
    List<String> members = members();
    if (entry.superuser()) {
      advise(
          SqlText.name(role)
              + " is a superuser, so no REVOKE limits it. Give the application a new role.");
    } else if (!members.isEmpty()) {
      advise(
          "Nothing is taken, since its members would lose it too, and they were not observed: "
              + Words.roles(members));
    } else {
      revoke(unused);
      leaveGroups(unused);
      restore(used);
      ownersWork.remarks().forEach(this::advise);
      List<String> settable =
          model.settableRoles(role).keySet().stream()
              .filter(
                  other ->
                      !model.inheritedRoles(role).containsKey(other)
                          && !needs
                              .roleSwitches()
                              .contains(new Observation.RoleSwitch(role, other)))
              .toList();
      if (!settable.isEmpty()) {
        advise("It can also SET ROLE to these, which is left as it is: " + Words.roles(settable));
      }
      if (unused.stream()
          .anyMatch(
              held -> held.paths().stream().anyMatch(path -> path.source() == Source.PUBLIC))) {
        advise("What is granted to PUBLIC stays, since every role has it.");
      }
    }
    List<NeededGrant> missing =
        used.stream().filter(grant -> !holds(grant.privilege(), grant.object())).toList();
    List<String> notes = new ArrayList<>();
    notes.add(
        "Takes from "
            + SqlText.name(role)
            + " what it did not use. Review each statement, then run this as "
            + Planner.runAs(options, "a superuser")
            + ".");
    notes.addAll(Remarks.all(needs));
    missing.forEach(
        grant ->
            notes.add(
                "Needed and not held: " + grant.privilege() + " on " + grant.object().describe()));
    Item item = new Item("What " + SqlText.name(role) + " did not use", Remedy.all(remedies));
    Plan plan =
        Planner.plan(
            notes,
            Agenda.stating(new Workload(model), List.of(item), role::equals),
            needs.addTo(options));
    return new UnusedAccess(role, unused, missing, Renderer.lines(plan), plan);
  }

  private void advise(String words) {
    remedies.add(Remedy.advice(words));
  }

  private boolean holds(String privilege, ObjectId id) {
    return model.privileges(id.kind()).contains(privilege) && model.has(role, privilege, id);
  }

  /** Whatever was checked as this very role counts too, as for a view that it owns. */
  private Map<Check, Cause> checks() {
    Map<Check, Cause> all = needs.checksOf(role);
    needs
        .all(Check.class)
        .forEach(
            (check, cause) -> {
              if (check.boundAs() == null
                  ? check.role().equals(role)
                  : check.role().equals(observed)
                      && !observed.equals(role)
                      && model.inheritedRoles(role).containsKey(check.boundAs())) {
                all.putIfAbsent(check, cause);
              }
            });
    Map<Check, Cause> checks = new LinkedHashMap<>();
    all.forEach(
        (check, cause) -> {
          ObjectId id = check.object().kind() == ObjectKind.DATABASE ? database() : check.object();
          if (model.findObject(id.withoutColumn()).isPresent()) {
            checks.putIfAbsent(asHeld(check, id), cause);
          }
        });
    return checks;
  }

  private ObjectId database() {
    return ObjectId.of(ObjectKind.DATABASE, model.snapshot().database());
  }

  /** Where a check leaves a choice, what the role holds is what it used. */
  private Check asHeld(Check check, ObjectId id) {
    List<ObjectId> choices = new ArrayList<>(List.of(id));
    if (check.anyColumn()) {
      columns
          .getOrDefault(id.withoutColumn(), List.of())
          .forEach(column -> choices.add(column.id()));
    }
    for (ObjectId choice : choices) {
      List<String> held =
          check.anyOf().stream().filter(privilege -> holds(privilege, choice)).toList();
      if (!held.isEmpty()) {
        return new Check(
            role, check.capacity(), held, choice, check.anyColumn(), check.certain(), false, null);
      }
    }
    return Needs.with(check, check.anyOf(), id);
  }

  private List<Held> unused(List<NeededGrant> used) {
    Set<Key> exact =
        used.stream()
            .map(grant -> new Key(grant.privilege(), grant.object()))
            .collect(Collectors.toSet());
    Set<Key> tables =
        used.stream()
            .map(grant -> new Key(grant.privilege(), grant.object().withoutColumn()))
            .collect(Collectors.toSet());
    List<Held> unused = new ArrayList<>();
    for (SecuredObject object : model.snapshot().objects()) {
      ObjectId id = object.id();
      if (!RecordingReader.KINDS.contains(id.kind())
          || (id.kind() == ObjectKind.DATABASE && !id.equals(database()))) {
        continue;
      }
      for (String privilege : model.privileges(id.kind())) {
        Key key = new Key(privilege, id);
        if ((onColumns || id.column() != null ? exact : tables).contains(key)
            || (id.column() != null && exact.contains(new Key(privilege, id.withoutColumn())))
            || (id.kind() == ObjectKind.DATABASE && privilege.equals("CONNECT"))
            || ownersWork.mayNeed(id).contains(privilege)) {
          continue;
        }
        List<AccessPath> paths =
            model.paths(role, privilege, id).stream()
                .filter(path -> id.column() == null || path.onColumn())
                .toList();
        // What everyone may do with the server's and an extension's objects is no news.
        boolean builtIn = object.system() || object.extension() != null;
        if (paths.stream().anyMatch(path -> !builtIn || path.source() == Source.GRANT)) {
          unused.add(new Held(privilege, id, paths));
        }
      }
    }
    unused.sort(Comparator.comparing(Held::object, LeastGrants.BY_PLACE));
    return unused;
  }

  /** The roles that have this one's privileges, but for those whose use of them was observed. */
  private List<String> members() {
    return model.snapshot().roles().stream()
        .filter(RoleEntry::ordinary)
        .map(RoleEntry::name)
        .filter(name -> !name.equals(observed))
        .filter(
            name ->
                model.inheritedRoles(name).containsKey(role)
                    || model.settableRoles(name).containsKey(role))
        .filter(
            name ->
                !needs.observations().containsKey(new Observation.RoleSwitch(name, role))
                    || inheritsAndActs(name))
        .toList();
  }

  private boolean inheritsAndActs(String member) {
    return model.inheritedRoles(member).containsKey(role)
        && needs.all(Check.class).keySet().stream()
            .anyMatch(
                check ->
                    check.role().equals(member)
                        && !check.heldByPublic()
                        && check.object().kind() != ObjectKind.DATABASE);
  }

  private void revoke(List<Held> unused) {
    Map<ObjectId, List<String>> own = new LinkedHashMap<>();
    Set<String> owned = new LinkedHashSet<>();
    for (Held held : unused) {
      ObjectId id = held.object();
      boolean direct =
          held.paths().stream()
              .anyMatch(path -> path.roles().size() == 1 && path.source() == Source.GRANT);
      if (model.findObject(id).orElseThrow().owner().equals(role)) {
        owned.add(id.withoutColumn().toString());
      } else if (direct && isPassedOn(held.privilege(), id)) {
        advise(held.privilege() + " on " + id + " stays, since the role has granted it to others.");
      } else if (direct) {
        own.computeIfAbsent(id, key -> new ArrayList<>()).add(held.privilege());
      }
    }
    own.forEach((id, privileges) -> remedies.add(Remedy.of(new Revoke(role, privileges, id))));
    if (!owned.isEmpty()) {
      advise(
          "An owner can grant itself anything, so give these another owner: "
              + Words.some(owned, 5));
    }
  }

  private boolean isPassedOn(String privilege, ObjectId id) {
    return Stream.concat(
            model.findObject(id).stream(), columns.getOrDefault(id, List.of()).stream())
        .flatMap(object -> object.acl().stream())
        .anyMatch(entry -> entry.grantor().equals(role) && entry.privileges().contains(privilege));
  }

  private void leaveGroups(List<Held> unused) {
    Set<String> groups = new TreeSet<>();
    unused.forEach(
        held ->
            held.paths().stream()
                .filter(path -> path.roles().size() > 1)
                .forEach(path -> groups.add(path.roles().get(1))));
    for (String group : groups) {
      String reason = reasonToStay(group);
      if (reason == null) {

        advise(
            "Leaving "
                + SqlText.name(group)
                + " also ends what it gives in other databases, and in pg_hba.conf.");
        remedies.add(Remedy.of(new RevokeRole(role, group)));
      } else {
        advise("It stays in " + SqlText.name(group) + ", since " + reason + ".");
      }
    }
  }

  private @Nullable String reasonToStay(String group) {
    Set<String> reached = new HashSet<>(Set.of(group));
    reached.addAll(model.inheritedRoles(group).keySet());
    reached.addAll(model.settableRoles(group).keySet());
    if (needs.roleSwitches().stream().anyMatch(each -> reached.contains(each.target()))
        || needs.all(Check.class).keySet().stream()
            .anyMatch(
                check ->
                    check.capacity() == Observation.Capacity.SET_ROLE
                        && reached.contains(check.role()))) {
      return "the application uses SET ROLE through it";
    } else if (needs.rowSecurity().stream()
        .flatMap(guarded -> model.findObject(guarded.table()).stream())
        .anyMatch(
            table ->
                reached.contains(table.owner())
                    || (table.relation() != null
                        && table.relation().policies().stream()
                            .anyMatch(policy -> !Collections.disjoint(policy.roles(), reached))))) {
      return "that decides which rows it sees";
    } else if (ownersWork.mayRestOn(reached, model)) {
      return "it did work that takes an owner, or more than grants";
    } else if (model.snapshot().memberships().stream()
        .anyMatch(each -> role.equals(each.grantor()) && each.role().equals(group))) {
      return "it has granted that role to others";
    }
    boolean more =
        reached.stream().anyMatch(name -> name.startsWith("pg_") && !ALL_DATA.contains(name))
            || model.snapshot().objects().stream()
                .filter(object -> !RecordingReader.KINDS.contains(object.id().kind()))
                .anyMatch(
                    object ->
                        object.acl().stream()
                            .anyMatch(
                                entry ->
                                    reached.contains(entry.grantee())
                                        && !entry.grantee().equals(object.owner())));
    return more ? "that gives more than statements can be seen to use" : null;
  }

  /** Grants what was used and goes with the revokes, and never more than the role had. */
  private void restore(List<NeededGrant> used) {
    Draft after =
        Planner.draft(
            model,
            Remedy.all(remedies).proposals().stream()
                .flatMap(each -> each.changes().stream())
                .toList());
    Map<Key, NeededGrant> lost = new LinkedHashMap<>();
    for (NeededGrant grant : used) {
      String privilege = grant.privilege();
      ObjectId whole = grant.object().withoutColumn();
      if (holds(privilege, grant.object()) && !after.has(role, privilege, grant.object())) {
        ObjectId id = !onColumns && holds(privilege, whole) ? whole : grant.object();
        lost.putIfAbsent(
            new Key(privilege, id),
            new NeededGrant(role, privilege, id, false, grant.certain(), grant.cause()));
      }
    }
    // CONNECT is never taken, even from a role that was not seen to log in.
    Key connect = new Key("CONNECT", database());
    NeededGrant toConnect =
        new NeededGrant(role, "CONNECT", database(), false, true, new Cause("the connection", ""));
    if (holds("CONNECT", database()) && !after.has(role, "CONNECT", database())) {
      lost.putIfAbsent(connect, toConnect);
    }
    remedies.add(Remedy.each(LeastGrants.changes(List.copyOf(lost.values()))).askedFor());
  }
}
