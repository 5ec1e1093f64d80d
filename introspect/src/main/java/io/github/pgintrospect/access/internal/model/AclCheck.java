package io.github.pgintrospect.access.internal.model;

import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.privilege.ColumnPrivilege;
import io.github.pgintrospect.privilege.LargeObjectPrivilege;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import io.github.pgintrospect.privilege.SequencePrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The server's permission check, for all roles at once. */
final class AclCheck {
  private static final Set<Privilege> WRITES =
      Set.of(
          TablePrivilege.INSERT,
          TablePrivilege.UPDATE,
          TablePrivilege.DELETE,
          TablePrivilege.TRUNCATE);
  private static final String READ_ALL = "pg_read_all_data";
  private static final String WRITE_ALL = "pg_write_all_data";

  // A server that is too old for one of these roles does not have it, so it has no heirs.
  private static final Map<Privilege, List<String>> PREDEFINED_HOLDERS =
      Map.of(
          SchemaPrivilege.USAGE,
          List.of(READ_ALL, WRITE_ALL),
          TablePrivilege.SELECT,
          List.of(READ_ALL),
          TablePrivilege.INSERT,
          List.of(WRITE_ALL),
          TablePrivilege.UPDATE,
          List.of(WRITE_ALL),
          TablePrivilege.DELETE,
          List.of(WRITE_ALL),
          TablePrivilege.MAINTAIN,
          List.of("pg_maintain"),
          LargeObjectPrivilege.SELECT,
          List.of(READ_ALL),
          LargeObjectPrivilege.UPDATE,
          List.of(WRITE_ALL),
          SequencePrivilege.SELECT,
          List.of(READ_ALL),
          SequencePrivilege.UPDATE,
          List.of(WRITE_ALL));

  private final RoleGraph graph;
  private final ObjectIndex index;
  private final BitSet superusers;
  private final boolean largeObjectsAreData;

  AclCheck(RoleGraph graph, ObjectIndex index, int major) {
    this.largeObjectsAreData = Feature.ALL_DATA_LARGE_OBJECTS.isIn(major);
    this.graph = graph;
    this.index = index;
    this.superusers = graph.where(RoleEntry::superuser);
  }

  BitSet holders(Privilege privilege, SecuredObject object) {
    String name = privilege.sqlName();
    BitSet holders = (BitSet) superusers.clone();
    if (object.id().column() != null) {
      holders.or(holders(privilege, index.whole(object)));
    } else if (isCatalogWrite(privilege, object)) {
      return holders;
    }
    for (AclEntry entry : object.acl()) {
      if (entry.privileges().contains(name)) {
        holders.or(graph.heirs(entry.grantee()));
      }
    }
    // A column has these through its table, where a catalog's are ruled out.
    if (object.id().column() == null) {
      predefinedHolders(privilege).forEach(role -> holders.or(graph.heirs(role)));
    }
    return holders;
  }

  BitSet grantors(Privilege privilege, SecuredObject object) {
    String name = privilege.sqlName();
    BitSet grantors = (BitSet) superusers.clone();
    grantors.or(graph.heirs(object.owner()));
    if (object.id().column() != null) {
      grantors.or(grantors(privilege, index.whole(object)));
    }
    for (AclEntry entry : object.acl()) {
      if (entry.grantable().contains(name)) {
        grantors.or(graph.heirs(entry.grantee()));
      }
    }
    return grantors;
  }

  List<AccessPath> paths(int role, Privilege privilege, SecuredObject object) {
    List<AccessPath> paths = new ArrayList<>(2);
    if (superusers.get(role)) {
      paths.add(
          new AccessPath(
              AccessPath.Source.SUPERUSER, List.of(graph.name(role)), null, true, false));
    }
    SecuredObject whole = index.whole(object);
    if (!isCatalogWrite(privilege, whole)) {
      addGrants(paths, role, privilege, whole);
      for (String holder : predefinedHolders(privilege)) {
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

  private void addGrants(
      List<AccessPath> paths, int role, Privilege privilege, SecuredObject object) {
    String name = privilege.sqlName();
    boolean onColumn = object.id().column() != null;
    for (AclEntry entry : object.acl()) {
      if (!entry.privileges().contains(name)) {
        continue;
      }
      boolean owner = entry.grantee().equals(object.owner());
      boolean grantable = owner || entry.grantable().contains(name);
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
  static boolean isCatalogWrite(Privilege privilege, SecuredObject object) {
    return object.system()
        && object.relation() != null
        && object.relation().form() != RelationDetails.Form.VIEW
        && "pg_catalog".equals(object.id().schema())
        && WRITES.contains(onWhole(privilege));
  }

  private List<String> predefinedHolders(Privilege privilege) {
    return privilege instanceof LargeObjectPrivilege && !largeObjectsAreData
        ? List.of()
        : PREDEFINED_HOLDERS.getOrDefault(onWhole(privilege), List.of());
  }

  /** The table's privilege for a column's, and any other itself. */
  static Privilege onWhole(Privilege privilege) {
    return privilege instanceof ColumnPrivilege
        ? TablePrivilege.valueOf(privilege.name())
        : privilege;
  }
}
