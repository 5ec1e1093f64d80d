package io.github.pgintrospect.access.internal.model;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.Blocker;
import io.github.pgintrospect.access.DefaultPrivileges;
import io.github.pgintrospect.access.FuturePermission;
import io.github.pgintrospect.access.Holders;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SetRolePermission;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.internal.kind.Descriptor;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Map;

/** Lists effective access an object at a time, so that it is never all in memory. */
final class Matrix {
  private final RoleGraph graph;
  private final ObjectIndex index;
  private final AclCheck check;
  private final Obstacles obstacles;
  private final BitSet ordinary;

  Matrix(RoleGraph graph, ObjectIndex index, AclCheck check, Obstacles obstacles) {
    this.graph = graph;
    this.index = index;
    this.check = check;
    this.obstacles = obstacles;
    ordinary = graph.where(RoleEntry::ordinary);
    ordinary.set(RoleGraph.PUBLIC);
  }

  BitSet reported(AccessFilter filter) {
    BitSet roles = new BitSet();
    ordinary.stream().filter(role -> filter.includesRole(graph.name(role))).forEach(roles::set);
    return roles;
  }

  List<Permission> ofOrdinaryRoles(Privilege privilege, SecuredObject object) {
    return permissions(ordinary, privilege, object);
  }

  List<Permission> permissions(BitSet roles, Privilege privilege, SecuredObject object) {
    BitSet holders = check.holders(privilege, object);
    holders.and(roles);
    BitSet grantors = check.grantors(privilege, object);
    return holders.stream()
        .mapToObj(role -> permission(role, privilege, object, grantors))
        .toList();
  }

  List<Permission> rows(BitSet roles, SecuredObject object) {
    List<Privilege> privileges = index.privileges(object.id().kind());
    BitSet[] holders = new BitSet[privileges.size()];
    BitSet[] grantors = new BitSet[privileges.size()];
    BitSet any = new BitSet();
    for (int i = 0; i < holders.length; i++) {
      holders[i] = ownHolders(privileges.get(i), object);
      if (holders[i].intersects(roles)) {
        grantors[i] = check.grantors(privileges.get(i), object);
        any.or(holders[i]);
      }
    }
    any.and(roles);
    List<Permission> rows = new ArrayList<>();
    for (int role = any.nextSetBit(0); role >= 0; role = any.nextSetBit(role + 1)) {
      for (int i = 0; i < holders.length; i++) {
        if (holders[i].get(role)) {
          rows.add(permission(role, privileges.get(i), object, grantors[i]));
        }
      }
    }
    return rows;
  }

  /** Leaves out, for a column, those that have the privilege on the whole table. */
  private BitSet ownHolders(Privilege privilege, SecuredObject object) {
    BitSet holders = check.holders(privilege, object);
    if (object.id().column() != null) {
      holders.andNot(check.holders(privilege, index.whole(object)));
    }
    return holders;
  }

  Permission permission(int role, Privilege privilege, SecuredObject object, BitSet grantors) {
    return new Permission(
        graph.name(role),
        privilege.sqlName(),
        object.id(),
        grantors.get(role),
        obstacles.blockers(role, privilege, object));
  }

  /** A role that another can set, and the memberships that lead there. */
  record Switch(int role, int target, List<String> chain) {}

  /** The switches that can give a role anything: to no superuser, and to none that it inherits. */
  List<Switch> switches(BitSet roles) {
    List<Switch> switches = new ArrayList<>();
    for (int role : roles.stream().toArray()) {
      graph
          .settable(graph.name(role))
          .forEach(
              (target, chain) -> {
                if (!graph.heirs(target).get(role)
                    && graph.find(target).filter(RoleEntry::superuser).isEmpty()) {
                  switches.add(new Switch(role, graph.number(target), chain));
                }
              });
    }
    return switches;
  }

  List<SetRolePermission> setRoleRows(List<Switch> switches, SecuredObject object) {
    List<SetRolePermission> rows = new ArrayList<>();
    for (Privilege privilege : index.privileges(object.id().kind())) {
      BitSet served = check.holders(privilege, object);
      BitSet targets = ownHolders(privilege, object);
      BitSet grantors = check.grantors(privilege, object);
      for (Switch way : switches) {
        if (!served.get(way.role()) && targets.get(way.target())) {
          served.set(way.role());
          rows.add(afterSetRole(way.chain(), privilege, object, grantors));
        }
      }
    }
    return rows;
  }

  /** CONNECT is the business of the role that logs in, not of the one that it sets. */
  SetRolePermission afterSetRole(
      List<String> chain, Privilege privilege, SecuredObject object, BitSet grantors) {
    String target = chain.get(chain.size() - 1);
    int number = graph.number(target);
    List<Blocker> blockers = new ArrayList<>(obstacles.blockers(number, privilege, object));
    blockers.remove(Blocker.NO_CONNECT);
    if (obstacles
        .blockers(graph.number(chain.get(0)), privilege, object)
        .contains(Blocker.NO_CONNECT)) {
      blockers.add(0, Blocker.NO_CONNECT);
    }
    return new SetRolePermission(
        chain,
        new Permission(target, privilege.sqlName(), object.id(), grantors.get(number), blockers));
  }

  Holders who(Privilege privilege, SecuredObject object, List<SecuredObject> columns) {
    BitSet holders = check.holders(privilege, object);
    BitSet grantors = check.grantors(privilege, object);
    List<SetRolePermission> afterSetRole = new ArrayList<>();
    for (int role = 0; role < graph.size(); role++) {
      boolean has = holders.get(role);
      if (has && obstacles.blockers(role, privilege, object).isEmpty()) {
        continue;
      }
      graph.settable(graph.name(role)).entrySet().stream()
          .filter(target -> holders.get(graph.number(target.getKey())))
          .map(target -> afterSetRole(target.getValue(), privilege, object, grantors))
          .filter(way -> !has || way.permission().blockedBy().isEmpty())
          .min(Comparator.comparing(way -> !way.permission().blockedBy().isEmpty()))
          .ifPresent(afterSetRole::add);
    }
    List<Permission> onColumns = new ArrayList<>();
    for (SecuredObject column : columns) {
      onColumns.addAll(permissions(ownHolders(privilege, column), privilege, column));
    }
    return new Holders(permissions(holders, privilege, object), onColumns, afterSetRole);
  }

  List<FuturePermission> futureRows(BitSet roles, DefaultPrivileges entry, Snapshot snapshot) {
    List<AclEntry> acl = new ArrayList<>(entry.acl());
    if (entry.schema() != null) {
      acl.addAll(everywhere(entry, snapshot));
    }
    ObjectKind kind = entry.kind();
    String schema = Descriptor.of(kind).inSchema() ? "" : null;
    ObjectId id = new ObjectId(kind, schema, "", kind == ObjectKind.ROUTINE ? "" : null, null);
    SecuredObject future = SecuredObject.of(id, entry.owner(), acl);
    List<FuturePermission> rows = new ArrayList<>();
    for (Permission row : rows(roles, future)) {
      Privilege privilege = index.privilege(kind, row.privilege());
      List<AccessPath> paths = check.paths(graph.number(row.role()), privilege, future);
      rows.add(
          new FuturePermission(
              row.role(),
              row.privilege(),
              entry,
              row.grantable(),
              paths.stream().distinct().toList()));
    }
    return rows;
  }

  private static List<AclEntry> everywhere(DefaultPrivileges entry, Snapshot snapshot) {
    for (DefaultPrivileges other : snapshot.defaultPrivileges()) {
      if (other.schema() == null
          && other.kind() == entry.kind()
          && other.owner().equals(entry.owner())) {
        return other.acl();
      }
    }
    return AclEntries.of(entry.kind().defaultAcl(entry.owner(), snapshot.serverMajor()), Map.of());
  }
}
