package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.policy.Violation;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Finds every violation, in an order in which their SQL can run. */
public final class PolicyCheck {
  /** A grantor needs its option on the table, and USAGE on the schema, until it has revoked. */
  private static final Comparator<ObjectId> INNERMOST_FIRST =
      Comparator.comparing((ObjectId id) -> id.kind() != ObjectKind.COLUMN)
          .thenComparing(id -> id.schema() == null)
          .thenComparing(Comparator.naturalOrder());

  private PolicyCheck() {}

  public static List<Violation> run(
      PolicyDocument document, AccessModel model, AccessFilter filter) {
    PolicyObjects objects = new PolicyObjects(model);
    Expectations policy = new Expectations(document, model, objects);
    // What a chosen role inherits is its access too, so its groups are checked with it.
    Set<String> chosen = new HashSet<>(Set.of(Snapshot.PUBLIC));
    for (RoleEntry role : model.snapshot().roles()) {
      if (filter.includesRole(role.name())) {
        chosen.addAll(policy.sources(role.name()));
      }
    }
    Set<String> checked = new HashSet<>(chosen);
    checked.removeIf(policy::isExempt);

    Set<ObjectId> ids = new TreeSet<>(INNERMOST_FIRST);
    ids.addAll(policy.mentioned());
    for (ObjectKind kind : ObjectKind.values()) {
      objects.of(kind).forEach(object -> ids.add(object.id()));
    }
    List<Violation> revokes = new ArrayList<>();
    // A new owner takes over all that the old one has, so grants on columns wait for it.
    Set<ObjectId> withColumns =
        ids.stream()
            .filter(id -> id.column() != null)
            .map(ObjectId::withoutColumn)
            .collect(Collectors.toSet());
    List<Violation> owners = new ArrayList<>();
    List<Violation> grants = new ArrayList<>();
    RowSecurityCheck rows = new RowSecurityCheck(model, policy, ids);
    for (ObjectId id : ids) {
      if (filter.includes(id) && !policy.isIgnored(id)) {
        ObjectCheck check = new ObjectCheck(model, policy, checked, id);
        revokes.addAll(check.excess());
        check.ownership().stream()
            .filter(found -> chosen.contains(found.role()) || chosen.contains(check.owner()))
            .forEach(withColumns.contains(id) ? owners::add : grants::add);
        grants.addAll(check.missing());
        rows.violation(id).ifPresent(grants::add);
      }
    }
    List<Violation> others = new ArrayList<>();
    for (RoleEntry role : model.snapshot().roles()) {
      String name = role.name();
      RoleCheck check = new RoleCheck(model, policy, checked, role);
      if (checked.contains(name) || (chosen.contains(name) && policy.isSuperuser(name))) {
        others.addAll(check.violations());
      }
      if (chosen.contains(name)) {
        others.addAll(check.attributes());
      }
    }
    if (document.defaults() != null) {
      others.addAll(new DefaultsCheck(model, policy, checked).violations(filter));
    }
    // Memberships end before others begin, since the server refuses a circle.
    others.forEach(found -> (found.kind() == Violation.Kind.EXCESS ? revokes : grants).add(found));
    return Stream.of(revokes, owners, grants).flatMap(List::stream).toList();
  }

  /** Throws IllegalArgumentException if the policy ignores all that a filter lets through. */
  public static void requireSomethingToCheck(
      PolicyDocument document, AccessModel model, AccessFilter filter) {
    PolicyObjects objects = new PolicyObjects(model);
    Expectations policy = new Expectations(document, model, objects);
    Stream<String> roles =
        Stream.concat(
            Stream.of(Snapshot.PUBLIC), model.snapshot().roles().stream().map(RoleEntry::name));
    if (roles.filter(filter::includesRole).allMatch(policy::isExempt)
        || (!filter.schemas().isEmpty()
            && objects.of(ObjectKind.SCHEMA).stream()
                .map(SecuredObject::id)
                .filter(filter::includes)
                .allMatch(policy::isIgnored))) {
      throw new IllegalArgumentException("The policy ignores all that the filter lets through");
    }
  }
}
