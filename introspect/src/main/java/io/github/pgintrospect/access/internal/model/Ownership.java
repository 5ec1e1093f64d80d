package io.github.pgintrospect.access.internal.model;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.Holders;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SetRolePermission;
import java.util.ArrayList;
import java.util.List;

/** Who may act as an object's owner: the owner, those that inherit from it, and superusers. */
final class Ownership {
  private Ownership() {}

  static List<AccessPath> paths(AccessModel model, String role, ObjectId object) {
    List<AccessPath> paths = new ArrayList<>();
    if (model.findRole(role).filter(RoleEntry::superuser).isPresent()) {
      paths.add(new AccessPath(AccessPath.Source.SUPERUSER, List.of(role), null, false, false));
    }
    String owner = model.findObject(object.withoutColumn()).orElseThrow().owner();
    List<String> chain = role.equals(owner) ? List.of(role) : model.inheritedRoles(role).get(owner);
    if (chain != null) {
      paths.add(new AccessPath(AccessPath.Source.OWNER, chain, null, false, false));
    }
    return List.copyOf(paths);
  }

  static Holders holders(AccessModel model, ObjectId object) {
    List<Permission> owners = new ArrayList<>();
    List<SetRolePermission> afterSetRole = new ArrayList<>();
    for (RoleEntry role : model.snapshot().roles()) {
      if (!paths(model, role.name(), object).isEmpty()) {
        owners.add(permission(role.name(), object));
      } else {
        model.settableRoles(role.name()).entrySet().stream()
            .filter(way -> !paths(model, way.getKey(), object).isEmpty())
            .findFirst()
            .ifPresent(
                way ->
                    afterSetRole.add(
                        new SetRolePermission(way.getValue(), permission(way.getKey(), object))));
      }
    }
    return new Holders(owners, List.of(), afterSetRole);
  }

  private static Permission permission(String role, ObjectId object) {
    return new Permission(role, AccessModel.OWNER, object, false, List.of());
  }
}
