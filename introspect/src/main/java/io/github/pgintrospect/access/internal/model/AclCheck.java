package io.github.pgintrospect.access.internal.model;

import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Set;

/** The server's permission check, for all roles at once. */
final class AclCheck {
  private static final Set<String> WRITES = Set.of("INSERT", "UPDATE", "DELETE", "TRUNCATE");
  private static final List<String> READ_ALL = List.of("pg_read_all_data");
  private static final List<String> WRITE_ALL = List.of("pg_write_all_data");
  private static final List<String> READ_OR_WRITE_ALL =
      List.of("pg_read_all_data", "pg_write_all_data");
  private static final List<String> MAINTAIN_ALL = List.of("pg_maintain");

  private final RoleGraph graph;
  private final ObjectIndex index;
  private final BitSet superusers;

  AclCheck(RoleGraph graph, ObjectIndex index) {
    this.graph = graph;
    this.index = index;
    this.superusers = graph.where(RoleEntry::superuser);
  }

  BitSet holders(String privilege, SecuredObject object) {
    BitSet holders = (BitSet) superusers.clone();
    if (object.id().column() != null) {
      holders.or(holders(privilege, index.whole(object)));
    } else if (isCatalogWrite(privilege, object)) {
      return holders;
    }
    for (AclEntry entry : object.acl()) {
      if (entry.privileges().contains(privilege)) {
        holders.or(graph.heirs(entry.grantee()));
      }
    }
    for (String role : predefinedHolders(privilege, object.id().kind())) {
      holders.or(graph.heirs(role));
    }
    return holders;
  }

  BitSet grantors(String privilege, SecuredObject object) {
    BitSet grantors = (BitSet) superusers.clone();
    grantors.or(graph.heirs(object.owner()));
    if (object.id().column() != null) {
      grantors.or(grantors(privilege, index.whole(object)));
    }
    for (AclEntry entry : object.acl()) {
      if (entry.grantable().contains(privilege)) {
        grantors.or(graph.heirs(entry.grantee()));
      }
    }
    return grantors;
  }

  List<AccessPath> paths(int role, String privilege, SecuredObject object) {
    List<AccessPath> paths = new ArrayList<>(2);
    if (superusers.get(role)) {
      paths.add(
          new AccessPath(
              AccessPath.Source.SUPERUSER, List.of(graph.name(role)), null, true, false));
    }
    SecuredObject whole = index.whole(object);
    if (!isCatalogWrite(privilege, whole)) {
      addGrants(paths, role, privilege, whole);
      for (String holder : predefinedHolders(privilege, whole.id().kind())) {
        for (List<String> chain : chains(role, holder)) {
          paths.add(new AccessPath(AccessPath.Source.PREDEFINED_ROLE, chain, null, false, false));
        }
      }
    }
    if (object.id().column() != null) {
      addGrants(paths, role, privilege, object);
    }
    return List.copyOf(paths);
  }

  private void addGrants(List<AccessPath> paths, int role, String privilege, SecuredObject object) {
    boolean onColumn = object.id().column() != null;
    for (AclEntry entry : object.acl()) {
      if (!entry.privileges().contains(privilege)) {
        continue;
      }
      boolean owner = entry.grantee().equals(object.owner());
      boolean grantable = owner || entry.grantable().contains(privilege);
      if (entry.grantee().equals(Snapshot.PUBLIC)) {
        List<String> self = List.of(graph.name(role));
        paths.add(new AccessPath(AccessPath.Source.PUBLIC, self, entry.grantor(), false, onColumn));
        continue;
      }
      for (List<String> chain : chains(role, entry.grantee())) {
        paths.add(
            owner && entry.grantor().equals(object.owner())
                ? new AccessPath(AccessPath.Source.OWNER, chain, null, true, onColumn)
                : new AccessPath(
                    AccessPath.Source.GRANT, chain, entry.grantor(), grantable, onColumn));
      }
    }
  }

  private List<List<String>> chains(int role, String holder) {
    return graph.heirs(holder).get(role) ? graph.chains(role, holder) : List.of();
  }

  /** Only superusers write to a system catalog, whatever its ACL says. */
  static boolean isCatalogWrite(String privilege, SecuredObject object) {
    return object.system()
        && object.relation() != null
        && object.relation().form() != RelationDetails.Form.VIEW
        && "pg_catalog".equals(object.id().schema())
        && WRITES.contains(privilege);
  }

  // A server that is too old for one of these roles does not have it, so it has no heirs.
  private static List<String> predefinedHolders(String privilege, ObjectKind kind) {
    if (kind == ObjectKind.SCHEMA) {
      return privilege.equals("USAGE") ? READ_OR_WRITE_ALL : List.of();
    } else if (kind != ObjectKind.TABLE && kind != ObjectKind.SEQUENCE) {
      return List.of();
    }
    return switch (privilege) {
      case "SELECT" -> READ_ALL;
      case "INSERT", "UPDATE", "DELETE" -> WRITE_ALL;
      case "MAINTAIN" -> MAINTAIN_ALL;
      default -> List.of();
    };
  }
}
