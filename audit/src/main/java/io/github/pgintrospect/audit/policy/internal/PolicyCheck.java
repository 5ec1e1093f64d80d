package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.policy.Violation;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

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
    List<Violation> grants = new ArrayList<>();
    for (ObjectId id : ids) {
      if (filter.includes(id) && !policy.isIgnored(id)) {
        ObjectCheck check = new ObjectCheck(model, policy, checked, id);
        revokes.addAll(check.excess());
        check.ownership().stream()
            .filter(found -> chosen.contains(found.role()) || chosen.contains(check.owner()))
            .forEach(grants::add);
        grants.addAll(check.missing());
      }
    }
    for (RoleEntry role : model.snapshot().roles()) {
      String name = role.name();
      if (checked.contains(name) || (chosen.contains(name) && policy.isSuperuser(name))) {
        // Memberships end before others begin, since the server refuses a circle.
        for (Violation found : new RoleCheck(model, policy, role).violations()) {
          (found.kind() == Violation.Kind.EXCESS ? revokes : grants).add(found);
        }
      }
    }
    revokes.addAll(grants);
    return List.copyOf(revokes);
  }
}
