package io.github.pgintrospect.audit.cluster.internal;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RoutineDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import io.github.pgintrospect.role.RoleDependencies;
import io.github.pgintrospect.role.RoleDependency;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** What one database knows of a role. */
public record Footprint(String role, AccessModel model, RoleDependencies dependencies) {
  private static final Set<Gap.Kind> ON_GRANTS =
      Set.of(
          Gap.Kind.ROLE_GRANTS,
          Gap.Kind.POLICIES,
          Gap.Kind.ARGUMENT_TYPES,
          Gap.Kind.OPEN_LARGE_OBJECTS);

  public String database() {
    return model.snapshot().database();
  }

  public RoleEntry entry() {
    return model
        .findRole(role)
        .orElseThrow(
            () ->
                new IllegalArgumentException(
                    "role " + SqlText.name(role) + " was dropped meanwhile"));
  }

  /** What it can do beyond what PUBLIC can. The filter's pattern may match other names too. */
  public List<Permission> access() {
    return model
        .permissions(AccessFilter.DEFAULT.withRoles(role))
        .filter(held -> held.role().equals(role))
        .filter(held -> held.grantable() || !isOpen(held))
        .toList();
  }

  private boolean isOpen(Permission held) {
    String schema = held.object().schema();
    return model.has(Snapshot.PUBLIC, held.privilege(), held.object())
        && (schema == null
            || !held.blockedBy().isEmpty()
            || model.has(
                Snapshot.PUBLIC, SchemaPrivilege.USAGE, ObjectId.of(ObjectKind.SCHEMA, schema)));
  }

  /** The gaps that may hide a grant or a policy. */
  public List<Gap> gaps() {
    Set<Gap.Kind> kinds = EnumSet.copyOf(ON_GRANTS);
    Stream.of(ObjectKind.values()).forEach(kind -> Gap.Kind.hiding(kind).ifPresent(kinds::add));
    return model.snapshot().gaps().stream().filter(gap -> kinds.contains(gap.kind())).toList();
  }

  /** What it owns that runs with its owner's rights. */
  List<String> actingAsOwner() {
    List<String> found = new ArrayList<>();
    for (SecuredObject object : model.snapshot().objects()) {
      RelationDetails relation = object.relation();
      RoutineDetails routine = object.routine();
      boolean acts =
          relation == null
              ? routine != null && routine.securityDefiner()
              : relation.form() == RelationDetails.Form.MATERIALIZED_VIEW
                  || (relation.form() == RelationDetails.Form.VIEW && !relation.securityInvoker());
      if (acts && object.owner().equals(role)) {
        found.add(object.typeName() + " " + object.id());
      }
    }
    named("subscription").forEach(name -> found.add("subscription " + name));
    return found;
  }

  /** The dependencies of a type that it owns. */
  List<String> named(String type) {
    return Stream.concat(dependencies.shared().stream(), dependencies.local().stream())
        .filter(each -> each.type().equals(type) && each.reason() == RoleDependency.Reason.OWNER)
        .map(RoleDependency::identity)
        .toList();
  }
}
