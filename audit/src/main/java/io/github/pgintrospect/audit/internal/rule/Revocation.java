package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.privilege.ColumnPrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.RoutinePrivilege;
import io.github.pgintrospect.privilege.SequencePrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Takes grants on one object away, and keeps other work going.
 *
 * <p>A role may rest on a grant to PUBLIC without knowing it: a view's owner reads the table, or a
 * policy calls the routine. Such a role first gets the privilege by name. If it is the very role
 * that is to lose it, that part becomes a comment. Every grant to a stranger counts as lost, since
 * another remedy in the same script may take it.
 */
final class Revocation {
  /** What a routine's body is likely to need. */
  private static final Set<Privilege> EVERYDAY =
      Set.of(
          TablePrivilege.SELECT,
          TablePrivilege.INSERT,
          TablePrivilege.UPDATE,
          TablePrivilege.DELETE,
          ColumnPrivilege.SELECT,
          ColumnPrivilege.INSERT,
          ColumnPrivilege.UPDATE,
          SequencePrivilege.USAGE,
          RoutinePrivilege.EXECUTE);

  /** What a remedy takes from each grantee, and its statements. */
  record Done(ObjectId object, Map<String, Set<Privilege>> taken, List<String> sql) {
    /** Revoking on a table also revokes on its columns. */
    boolean takes(String grantee, String privilege, ObjectId part) {
      return (object.column() == null || object.equals(part))
          && taken.getOrDefault(grantee, Set.of()).stream()
              .anyMatch(each -> each.sqlName().equals(privilege));
    }
  }

  private final Inspection in;
  private final SecuredObject object;
  private final Map<String, Set<Privilege>> taken = new LinkedHashMap<>();
  private final Map<String, Set<Privilege>> kept = new LinkedHashMap<>();
  private final Map<String, String> reasons = new HashMap<>();
  private final Set<String> stopped = new LinkedHashSet<>();

  /** By grantee, the privileges on which the stopped work rests. */
  private final Map<String, Set<Privilege>> needed = new LinkedHashMap<>();

  Revocation(Inspection in, SecuredObject object) {
    this.in = in;
    this.object = object;
  }

  Revocation from(String grantee, Collection<? extends Privilege> privileges) {
    taken.computeIfAbsent(grantee, key -> new LinkedHashSet<>()).addAll(privileges);
    return this;
  }

  /** Lets a role keep a privilege that it would lose along with the grantees. */
  void spare(String role, Privilege privilege, String because) {
    if (!taken.containsKey(role) && !in.logins.isStranger(role) && loses(role, privilege)) {
      kept.computeIfAbsent(role, key -> new LinkedHashSet<>()).add(privilege);
      reasons.putIfAbsent(role, because);
    }
  }

  Set<String> spared() {
    return kept.keySet();
  }

  List<String> sql() {
    Set<Privilege> privileges = new LinkedHashSet<>();
    taken.values().forEach(privileges::addAll);
    spareDependents(privileges);
    privileges.forEach(this::spareOthers);
    if (stopped.isEmpty()) {
      return noted(statements());
    } else if (needed.isEmpty()
        || object.acl().stream().anyMatch(entry -> !entry.grantor().equals(object.owner()))) {
      // Revoking one part could cascade to the other.
      return Remedy.unlessStopping(stopped, statements());
    }
    Map<String, Set<Privilege>> free = new LinkedHashMap<>();
    taken.forEach(
        (grantee, lost) -> {
          Set<Privilege> rest = new LinkedHashSet<>(lost);
          rest.removeAll(needed.getOrDefault(grantee, Set.of()));
          if (!rest.isEmpty()) {
            free.put(grantee, rest);
          }
        });
    if (free.isEmpty()) {
      return Remedy.unlessStopping(stopped, statements());
    }
    taken.clear();
    taken.putAll(free);
    List<String> held = new ArrayList<>();
    needed.forEach((grantee, lost) -> held.addAll(in.sql.revoke(grantee, lost, object.id())));
    return Remedy.join(noted(statements()), Remedy.unlessStopping(stopped, held));
  }

  private List<String> noted(List<String> sql) {
    if (!sql.isEmpty()) {
      in.noteRevoked(new Done(object.id(), taken, sql));
    }
    return sql;
  }

  /** Holds back the grants from which a role has a privilege: its own, or else all of them. */
  private void stop(String work, String role, Privilege privilege) {
    stopped.add(work);
    List<String> holders =
        in.model.paths(role, privilege, object.id()).stream()
            .map(Uses::holder)
            .filter(holder -> taken.getOrDefault(holder, Set.of()).contains(privilege))
            .toList();
    (holders.contains(role) ? List.of(role) : holders)
        .forEach(
            holder -> needed.computeIfAbsent(holder, key -> new LinkedHashSet<>()).add(privilege));
  }

  private List<String> statements() {
    List<String> sql = new ArrayList<>();
    kept.forEach(
        (role, held) -> {
          sql.add("-- " + SqlText.name(role) + " keeps its access, " + reasons.get(role));
          sql.add(in.sql.grant(role, held, object.id()));
        });
    // A revoke that runs as its grantor needs that role to have its grant option still.
    List<String> grantees = new ArrayList<>(taken.keySet());
    grantees.sort(Comparator.comparing(grantee -> -depth(grantee, object.acl().size())));
    for (String grantee : grantees) {
      sql.addAll(in.sql.revoke(grantee, taken.getOrDefault(grantee, Set.of()), object.id()));
    }
    return sql;
  }

  /** How many roles have passed a grant on before it reached a grantee. */
  private int depth(String grantee, int limit) {
    int depth = 0;
    for (AclEntry entry : object.acl()) {
      if (limit > 0 && entry.grantee().equals(grantee) && !entry.grantor().equals(object.owner())) {
        depth = Math.max(depth, 1 + depth(entry.grantor(), Math.min(limit - 1, 8)));
      }
    }
    return depth;
  }

  private void spareDependents(Set<Privilege> privileges) {
    ObjectId whole = object.id().withoutColumn();
    for (SecuredObject relation : in.workload().above(whole)) {
      for (Workload.Work work : workOn(relation)) {
        for (Explanation.Requirement need : in.workload().answer(work).requirements()) {
          if (need.object().withoutColumn().equals(whole)) {
            privileges.stream()
                .filter(each -> each.sqlName().equals(need.privilege()) && loses(need.role(), each))
                .forEach(each -> need(relation, work, need.role(), each));
          }
        }
      }
    }
  }

  /** What is granted to PUBLIC may work only for a grantee that has the rest by name. */
  private Set<Workload.Work> workOn(SecuredObject relation) {
    Set<Workload.Work> all = in.workload().restingOn(relation);
    for (Workload.Work open : List.copyOf(all)) {
      if (open.role().equals(Snapshot.PUBLIC) && !in.workload().answer(open).allowed()) {
        taken.keySet().stream()
            .filter(in.logins::isChecked)
            .map(grantee -> new Workload.Work(grantee, open.command(), open.object()))
            .filter(work -> in.workload().answer(work).allowed())
            .forEach(all::add);
      }
    }
    return all;
  }

  private void need(SecuredObject relation, Workload.Work work, String role, Privilege privilege) {
    boolean sameRows =
        object.id().withoutColumn().kind() == ObjectKind.TABLE
            && role.equals(work.role())
            && Inspection.details(relation).securityInvoker();
    if (!taken.containsKey(role) && !in.logins.isStranger(role)) {
      spare(role, privilege, "which its use of " + relation.id() + " needs");
    } else if (!sameRows) {
      stop(work.toString(), role, privilege);
    }
  }

  private void spareOthers(Privilege privilege) {
    for (AclEntry entry : in.model.findObject(object.id().withoutColumn()).orElse(object).acl()) {
      if (privilege.name().equals(TablePrivilege.SELECT.name())
          && object.sequence() == null
          && (Inspection.gives(entry, TablePrivilege.UPDATE)
              || Inspection.gives(entry, TablePrivilege.DELETE))) {
        spare(entry.grantee(), privilege, "which the WHERE clauses of its writes need");
      }
    }
    for (String grantee : taken.keySet()) {
      if (!in.logins.isStranger(grantee)) {
        in.workload()
            .definerOf(grantee)
            .ifPresent(
                routine -> {
                  stopped.add(routine + ", if its body needs this");
                  needed.put(grantee, new LinkedHashSet<>(taken.getOrDefault(grantee, Set.of())));
                });
      } else if (!grantee.equals(Snapshot.PUBLIC)) {
        in.logins
            .workingMembersOf(grantee)
            .forEach(
                member ->
                    spare(member, privilege, "which it inherits from " + SqlText.name(grantee)));
        keepWhatWasPassedOn(grantee, privilege, new HashSet<>());
        if (object.id().withoutColumn().kind() == ObjectKind.TABLE
            && EVERYDAY.contains(privilege)
            && taken.getOrDefault(grantee, Set.of()).contains(privilege)) {
          in.workload()
              .guardedCodeOf(grantee, privilege.sqlName())
              .ifPresent(work -> stop(work, grantee, privilege));
        }
      }
    }
    if (EVERYDAY.contains(privilege) && !object.system()) {
      in.workload()
          .runningUnreadCode()
          .forEach(
              (role, routine) -> {
                if (in.reaches(role, object.id())) {
                  spare(
                      role,
                      privilege,
                      "in case the body of " + routine + " needs it. Leave that out if not");
                }
              });
    }
  }

  private void keepWhatWasPassedOn(String grantor, Privilege privilege, Set<String> seen) {
    for (AclEntry entry : object.acl()) {
      String role = entry.grantee();
      if (entry.grantor().equals(grantor) && Inspection.gives(entry, privilege) && seen.add(role)) {
        if (!in.logins.isStranger(role)) {
          kept.computeIfAbsent(role, key -> new LinkedHashSet<>()).add(privilege);
          reasons.putIfAbsent(role, "which " + SqlText.name(grantor) + " granted");
        }
        keepWhatWasPassedOn(role, privilege, seen);
      }
    }
  }

  private boolean loses(String role, Privilege privilege) {
    if (!in.logins.isChecked(role)) {
      return false;
    }
    List<String> holders =
        in.model.paths(role, privilege, object.id()).stream().map(Uses::holder).toList();
    return holders.stream()
            .anyMatch(holder -> taken.getOrDefault(holder, Set.of()).contains(privilege))
        && holders.stream()
            .allMatch(holder -> taken.containsKey(holder) || in.logins.isStranger(holder));
  }
}
