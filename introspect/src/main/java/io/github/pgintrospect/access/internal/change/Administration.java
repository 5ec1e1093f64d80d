package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.internal.model.RoleGraph;
import io.github.pgintrospect.internal.query.Feature;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** What a role that is no superuser may do to another. */
record Administration(Draft draft, String role) {
  /** The role in whose name this one grants another, from PostgreSQL 16. */
  Optional<String> grantorOf(String target) {
    return Stream.concat(Stream.of(role), draft.graph().inheritedRoles(role).keySet().stream())
        .filter(each -> hasOption(each, target))
        .findFirst();
  }

  /** Any membership will do for this, whatever its options. */
  boolean isAdminOf(String target) {
    Map<String, Set<String>> edges = new HashMap<>();
    draft
        .memberships()
        .forEach(
            each -> edges.computeIfAbsent(each.member(), key -> new HashSet<>()).add(each.role()));
    return !role.equals(target)
        && Stream.concat(Stream.of(role), RoleGraph.walk(edges, role).keySet().stream())
            .anyMatch(each -> hasOption(each, target));
  }

  boolean hasOption(String member, String target) {
    return draft.memberships().stream()
        .anyMatch(
            each -> each.admin() && each.member().equals(member) && each.role().equals(target));
  }

  boolean canChooseMembersOf(String target) {
    return !draft.isSuperuser(target)
        && (isAdminOf(target)
            || (!draft.has(Feature.LIMITED_CREATEROLE) && draft.is(role, RoleEntry::createRole)));
  }

  boolean canAlter(String target) {
    return draft.is(role, RoleEntry::createRole) && canChooseMembersOf(target);
  }
}
