package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.policy.Violation;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Guard;
import io.github.pgintrospect.privilege.Privilege;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Finds the tables with less row security than a policy demands. More is never a violation, so the
 * script never turns it off.
 */
final class RowSecurityCheck {
  private static final Set<String> ON_ROWS = Set.of("SELECT", "INSERT", "UPDATE", "DELETE");

  private final AccessModel model;
  private final Expectations policy;
  private final Map<ObjectId, List<ObjectId>> columns;

  /** Takes all the objects that the policy or the database has, so as to know the columns. */
  RowSecurityCheck(AccessModel model, Expectations policy, Collection<ObjectId> ids) {
    this.model = model;
    this.policy = policy;
    columns =
        ids.stream()
            .filter(id -> policy.guards().containsKey(id.withoutColumn()))
            .collect(Collectors.groupingBy(ObjectId::withoutColumn));
  }

  Optional<Violation> violation(ObjectId id) {
    Guard guard = policy.guards().get(id);
    RelationDetails table = guard == null ? null : policy.objects().table(id).orElse(null);
    if (guard == null || table == null || Guard.Level.of(table).compareTo(guard.level()) >= 0) {
      return Optional.empty();
    }
    boolean force = guard.level() == Guard.Level.FORCED;
    StringJoiner alter = new StringJoiner(", ", "ALTER TABLE " + id + " ", "");
    if (!table.rowSecurity()) {
      alter.add("ENABLE ROW LEVEL SECURITY");
    }
    if (force && !table.forceRowSecurity()) {
      alter.add("FORCE ROW LEVEL SECURITY");
    }
    ObjectCheck check = new ObjectCheck(model, policy, Set.of(), id);
    List<String> lockedOut =
        model.snapshot().roles().stream()
            .filter(
                role ->
                    isLockedOut(
                        role, id, table, force || table.forceRowSecurity(), check.futureOwner()))
            .map(RoleEntry::name)
            .toList();
    String note =
        lockedOut.isEmpty() ? "" : "with it " + Words.roles(lockedOut) + " would get no rows";
    List<String> sql =
        lockedOut.isEmpty() || guard.mayLockOut()
            ? List.of(alter.toString())
            : List.of(
                "-- First create a row security policy for them, or add "
                    + Guard.MAY_LOCK_OUT
                    + " to the line:",
                "-- " + alter);
    String access = table.rowSecurity() ? "forced row security" : "row security";
    return Optional.of(new Violation(Violation.Kind.MISSING, check.owner(), access, id, note, sql));
  }

  /** Whether the change takes every row from a role that is meant to use the table. */
  private boolean isLockedOut(
      RoleEntry role, ObjectId id, RelationDetails table, boolean force, String owner) {
    String name = role.name();
    if (role.predefined()
        || policy.isSuperuser(name)
        || (role.superuser() && policy.isExempt(name))
        || policy.attributes(role).contains(Attribute.BYPASSRLS)) {
      return false;
    }
    Set<String> sources = new HashSet<>(policy.sources(name));
    if (policy.isExempt(name)) {
      sources.addAll(model.inheritedRoles(name).keySet());
    }
    boolean newlyBound = sources.contains(owner) ? force : !table.rowSecurity();
    return newlyBound
        && !admitsAny(table, sources)
        && (sources.contains(owner)
            || columns.getOrDefault(id, List.of()).stream().anyMatch(part -> uses(name, part)));
  }

  private boolean uses(String role, ObjectId id) {
    ObjectCheck check = new ObjectCheck(model, policy, Set.of(), id);
    return onRows(policy.objects(), id)
        .anyMatch(
            p -> policy.isExempt(role) ? model.has(role, p, id) : check.allows(role, p, false));
  }

  /** The privileges on a table or column that row security governs. */
  static Stream<Privilege> onRows(PolicyObjects objects, ObjectId id) {
    return objects.privileges(id.kind()).stream().filter(p -> ON_ROWS.contains(p.sqlName()));
  }

  static boolean admitsAny(RelationDetails table, Set<String> roles) {
    return table.policies().stream()
        .anyMatch(each -> each.permissive() && !Collections.disjoint(each.roles(), roles));
  }
}
