package io.github.pgintrospect.access.internal.model;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.FuturePermission;
import io.github.pgintrospect.access.Holders;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RowSecurity;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SetRolePermission;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import java.sql.SQLException;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The answers that grants and memberships alone decide. It checks the arguments of each question,
 * and passes it to the class that answers it.
 */
public abstract class SnapshotModel implements AccessModel {
  private final Snapshot snapshot;
  private final RoleGraph graph;
  private final ObjectIndex index;
  private final AclCheck check;
  private final Obstacles obstacles;
  private final Matrix matrix;

  protected SnapshotModel(Snapshot snapshot) {
    this.snapshot = snapshot;
    graph = new RoleGraph(snapshot);
    index = new ObjectIndex(snapshot);
    check = new AclCheck(graph, index, snapshot.serverMajor());
    obstacles = new Obstacles(snapshot, graph, index, check);
    matrix = new Matrix(graph, index, check, obstacles);
  }

  @Override
  public Snapshot snapshot() {
    return snapshot;
  }

  @Override
  public Optional<RoleEntry> findRole(String name) {
    return graph.find(name);
  }

  @Override
  public Optional<SecuredObject> findObject(ObjectId id) {
    return Optional.ofNullable(index.find(id));
  }

  @Override
  public ObjectId resolve(String privilege, String name) throws SQLException {
    return new NameLookup(snapshot, index).resolve(privilege, name);
  }

  @Override
  public List<String> privileges(ObjectKind kind) {
    return index.sqlNames(kind);
  }

  @Override
  public boolean has(String role, String privilege, ObjectId object) {
    return check.holders(named(privilege, object), index.get(object)).get(graph.number(role));
  }

  @Override
  public boolean canGrant(String role, String privilege, ObjectId object) {
    return check.grantors(named(privilege, object), index.get(object)).get(graph.number(role));
  }

  @Override
  public List<AccessPath> paths(String role, String privilege, ObjectId object) {
    return isOwner(privilege)
        ? Ownership.paths(this, role, index.get(object).id())
        : check.paths(graph.number(role), named(privilege, object), index.get(object));
  }

  @Override
  public RowSecurity rowSecurity(String role, String privilege, ObjectId object) {
    return obstacles.rowSecurity(graph.number(role), named(privilege, object), index.get(object));
  }

  @Override
  public List<Permission> permissions(String privilege, ObjectId object) {
    return matrix.ofOrdinaryRoles(named(privilege, object), index.get(object));
  }

  @Override
  public Stream<Permission> permissions(AccessFilter filter) {
    BitSet roles = matrix.reported(filter);
    return objects(filter).flatMap(object -> matrix.rows(roles, object).stream());
  }

  @Override
  public Stream<SetRolePermission> setRolePermissions(AccessFilter filter) {
    List<Matrix.Switch> switches = matrix.switches(matrix.reported(filter));
    return switches.isEmpty()
        ? Stream.empty()
        : objects(filter).flatMap(object -> matrix.setRoleRows(switches, object).stream());
  }

  @Override
  public Stream<FuturePermission> futurePermissions(AccessFilter filter) {
    BitSet roles = matrix.reported(filter);
    return snapshot.defaultPrivileges().stream()
        .filter(entry -> entry.schema() == null || filter.includesSchema(entry.schema()))
        .flatMap(entry -> matrix.futureRows(roles, entry, snapshot).stream());
  }

  @Override
  public Map<String, List<String>> inheritedRoles(String role) {
    return graph.inherited(role);
  }

  @Override
  public Map<String, List<String>> settableRoles(String role) {
    return graph.settable(role);
  }

  protected static boolean isOwner(String privilege) {
    return privilege.equalsIgnoreCase(OWNER);
  }

  @Override
  public Holders who(String privilege, ObjectId object) throws SQLException {
    SecuredObject found = require(privilege, object);
    if (isOwner(privilege)) {
      return Ownership.holders(this, object);
    }
    Privilege name = named(privilege, object);
    List<SecuredObject> columns =
        privileges(ObjectKind.COLUMN).contains(name.sqlName())
            ? snapshot.objects().stream()
                .filter(
                    each -> each.id().column() != null && each.id().withoutColumn().equals(object))
                .toList()
            : List.of();
    return matrix.who(name, found, columns);
  }

  protected SecuredObject require(String privilege, ObjectId object) throws SQLException {
    if (index.find(object.withoutColumn()) == null) {
      throw NameLookup.missing(object.kind(), object.withoutColumn().describe());
    } else if (!index.takes(object.kind(), privilege)) {
      throw new SQLException(index.noSuchPrivilege(object.kind(), privilege), "22023");
    }
    new NameLookup(snapshot, index).requireColumn(object);
    return index.get(object);
  }

  protected Privilege named(String privilege, ObjectId object) {
    return index.privilege(object.kind(), privilege);
  }

  private Stream<SecuredObject> objects(AccessFilter filter) {
    return snapshot.objects().stream().filter(filter::includes);
  }
}
