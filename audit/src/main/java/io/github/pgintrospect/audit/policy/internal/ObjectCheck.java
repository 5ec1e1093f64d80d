package io.github.pgintrospect.audit.policy.internal;

import static io.github.pgintrospect.audit.policy.Violation.Kind.EXCESS;
import static io.github.pgintrospect.audit.policy.Violation.Kind.MISSING;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.GrantSql;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoutineDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.policy.Violation;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * Compares one object's owner and grants with a policy.
 *
 * <p>Effective access is the sum of grants and memberships, so it equals the policy once every
 * grant and membership is allowed and every line of the policy has a grant behind it. What is
 * missing is judged by the grants that outlive the revoking of the excess: one script then closes
 * the whole gap.
 */
final class ObjectCheck {
  private final AccessModel model;
  private final Expectations policy;
  private final Set<String> checked;
  private final GrantSql sql;
  private final ObjectId id;
  private final SecuredObject object;
  private final List<Privilege> privileges;

  /** The roles that the policy names as the owner. */
  private final List<String> owners;

  ObjectCheck(AccessModel model, Expectations policy, Set<String> checked, ObjectId id) {
    this.model = model;
    this.policy = policy;
    this.checked = checked;
    this.sql = new GrantSql(model);
    this.id = id;
    this.object = model.findObject(id).orElse(SecuredObject.of(id, "", List.of()));
    // The server ignores the ACL of an untrusted language, and refuses to change it.
    this.privileges =
        id.kind() == ObjectKind.LANGUAGE
                && model.snapshot().untrustedLanguages().contains(id.name())
            ? List.of()
            : policy.objects().privileges(id.kind());
    this.owners =
        policy.of(id).entrySet().stream()
            .filter(entry -> entry.getValue().owner())
            .map(Map.Entry::getKey)
            .toList();
  }

  /** A grantee comes before its grantor, who needs its grant option to revoke. */
  List<Violation> excess() {
    List<Violation> found = new ArrayList<>();
    List<String> grantees =
        object.acl().stream()
            .map(AclEntry::grantee)
            .distinct()
            .filter(role -> checked.contains(role) && (!role.equals(object.owner()) || isColumn()))
            .sorted(Comparator.comparingInt(role -> -depth(role, new HashSet<>())))
            .toList();
    for (String role : grantees) {
      Set<Privilege> held = where(p -> isGranted(role, p, false) && !allows(role, p, false));
      Set<Privilege> options =
          where(p -> isGranted(role, p, true) && !allows(role, p, true) && !held.contains(p));
      if (!held.isEmpty()) {
        found.add(violation(EXCESS, role, Wanted.list(held), "", revoke(role, held)));
      }
      if (!options.isEmpty()) {
        String access = "grant option for " + Wanted.list(options);
        found.add(violation(EXCESS, role, access, "", sql.revokeGrantOption(role, options, id)));
      }
    }
    return found;
  }

  /** Only its grantor can revoke a grant, and only while that role has the option itself. */
  private List<String> revoke(String role, Set<Privilege> held) {
    Set<Privilege> revocable = new HashSet<>(held);
    List<String> lines = new ArrayList<>();
    for (AclEntry entry : object.acl()) {
      String grantor = entry.grantor();
      Set<Privilege> stuck =
          where(
              p ->
                  held.contains(p)
                      && gives(entry, role, p, false)
                      && !grantor.equals(object.owner())
                      && !isGranted(grantor, p, true)
                      && !table().isGranted(grantor, p, true));
      if (!stuck.isEmpty()) {
        revocable.removeAll(stuck);
        lines.add(
            "-- Only its grantor can revoke this, so first: "
                + sql.grant(grantor, stuck, id)
                + Wanted.WITH_GRANT_OPTION);
      }
    }
    lines.addAll(sql.revoke(role, revocable, id));
    return lines;
  }

  String owner() {
    return object.owner();
  }

  String futureOwner() {
    return changesOwner() ? owners.get(0) : object.owner();
  }

  List<Violation> ownership() {
    List<Violation> found = new ArrayList<>();
    String owner = object.owner();
    String keyword = id.kind() == ObjectKind.FOREIGN_SERVER ? "SERVER" : id.kind().sqlKeyword();
    String alter = "ALTER " + keyword + " " + id + " OWNER TO ";
    if (changesOwner()) {
      RoutineDetails routine = object.routine();
      boolean definer = routine != null && routine.securityDefiner();
      String note =
          "owned by "
              + SqlText.name(owner)
              + (definer ? "; it will run with the new owner's rights" : "");
      List<String> statement = List.of(alter + SqlText.name(owners.get(0)));
      found.add(violation(MISSING, owners.get(0), "ownership", note, statement));
    } else if (Section.of(id.kind()).hasOwner()
        && checked.contains(owner)
        && !privileges.stream().allMatch(privilege -> allows(owner, privilege, true))) {
      List<String> advice = List.of("-- Choose another owner: " + alter + "...");
      found.add(violation(EXCESS, owner, "ownership", "say OWNER if that is meant", advice));
    }
    return found;
  }

  List<Violation> missing() {
    List<Violation> found = new ArrayList<>();
    policy
        .of(id)
        .forEach(
            (role, wanted) -> {
              if (checked.contains(role) && !wanted.owner()) {
                var options = where(p -> wanted.gives(p, true) && !willHave(role, p, true));
                var held =
                    where(
                        p ->
                            wanted.gives(p, false)
                                && policy.demands(role, p, id, false)
                                && !options.contains(p)
                                && !willHave(role, p, false));
                addMissing(found, role, held, "");
                addMissing(found, role, options, Wanted.WITH_GRANT_OPTION);
              }
            });
    return found;
  }

  private void addMissing(List<Violation> found, String role, Set<Privilege> names, String option) {
    if (!names.isEmpty()) {
      boolean hasNow = option.isEmpty() && names.stream().allMatch(p -> hasNow(role, p, false));
      String note = hasNow ? "held now, but only through access that is in excess" : "";
      List<String> grant = List.of(sql.grant(role, names, id) + option);
      found.add(violation(MISSING, role, Wanted.list(names) + option, note, grant));
    }
  }

  boolean allows(String role, Privilege privilege, boolean option) {
    return policy.sources(role).stream()
        .anyMatch(
            source ->
                policy.says(source, privilege, id, option)
                    || (policy.tolerates(source, privilege, id)
                        && (!option || source.startsWith("pg_")))
                    || (!source.equals(role) && isSettledWith(source, privilege, option)));
  }

  /** A predefined role passes on its own powers, but not what PUBLIC has in excess. */
  private boolean isSettledWith(String source, Privilege privilege, boolean option) {
    return policy.isSettled(source)
        && hasNow(source, privilege, option)
        && (policy.isExempt(Snapshot.PUBLIC)
            || option
            || model.paths(source, privilege, id).stream()
                .anyMatch(path -> path.source() != AccessPath.Source.PUBLIC));
  }

  private boolean hasNow(String role, Privilege privilege, boolean option) {
    return model.findObject(id.withoutColumn()).isPresent()
        && (option ? model.canGrant(role, privilege, id) : model.has(role, privilege, id));
  }

  private boolean willHave(String role, Privilege privilege, boolean option) {
    for (String source : policy.sources(role)) {
      boolean other = !source.equals(role);
      if (keeps(source, privilege, option, new HashSet<>())
          || (other && policy.demands(source, privilege, id, option))
          || (other && isSettledWith(source, privilege, option))) {
        return true;
      }
    }
    return isColumn()
        && (policy.says(role, Expectations.onTable(privilege), id.withoutColumn(), option)
            || table().willHave(role, Expectations.onTable(privilege), option));
  }

  /** Whether a role has a grant of its own that no statement of the script takes away. */
  private boolean keeps(String role, Privilege privilege, boolean option, Set<String> seen) {
    if (role.equals(object.owner()) && !isColumn()) {
      return !changesOwner() && (option || isGranted(role, privilege, false));
    }
    // The old owner's grants on columns pass to the new one too.
    if (role.equals(object.owner()) && table().changesOwner()) {
      return false;
    }
    if (checked.contains(role) && !allows(role, privilege, option)) {
      return false;
    }
    if (isColumn()
        && checked.contains(role)
        && table().revokes(role, Expectations.onTable(privilege), option)) {
      return false;
    }
    // Roles that gave each other the option keep it, since CASCADE stops at one that still has it.
    if (!seen.add(role)) {
      return true;
    }
    boolean kept =
        object.acl().stream()
            .filter(entry -> gives(entry, role, privilege, option))
            .map(AclEntry::grantor)
            .anyMatch(
                grantor ->
                    grantor.equals(object.owner())
                        || !isGranted(grantor, privilege, true)
                        || keeps(grantor, privilege, true, seen));
    seen.remove(role);
    return kept;
  }

  /** Revoking on a table also revokes on its columns. */
  private boolean revokes(String role, Privilege privilege, boolean option) {
    return !role.equals(object.owner())
        && ((isGranted(role, privilege, false) && !allows(role, privilege, false))
            || (option && isGranted(role, privilege, true) && !allows(role, privilege, true)));
  }

  private int depth(String role, Set<String> seen) {
    if (role.equals(object.owner()) || !seen.add(role)) {
      return 0;
    }
    int depth = 0;
    for (AclEntry entry : object.acl()) {
      if (entry.grantee().equals(role)) {
        depth = Math.max(depth, 1 + depth(entry.grantor(), seen));
      }
    }
    return depth;
  }

  private boolean changesOwner() {
    return !owners.isEmpty() && !owners.contains(object.owner());
  }

  private boolean isColumn() {
    return id.column() != null;
  }

  private ObjectCheck table() {
    return new ObjectCheck(model, policy, checked, id.withoutColumn());
  }

  private boolean isGranted(String role, Privilege privilege, boolean option) {
    return object.acl().stream().anyMatch(entry -> gives(entry, role, privilege, option));
  }

  private static boolean gives(AclEntry entry, String role, Privilege privilege, boolean option) {
    return entry.grantee().equals(role)
        && (option ? entry.grantable() : entry.privileges()).contains(privilege.sqlName());
  }

  private Set<Privilege> where(Predicate<Privilege> test) {
    return privileges.stream().filter(test).collect(Collectors.toCollection(LinkedHashSet::new));
  }

  private Violation violation(
      Violation.Kind kind, String role, String access, String note, List<String> statements) {
    return new Violation(kind, role, access, id, note, statements);
  }
}
