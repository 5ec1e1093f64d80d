package io.github.pgintrospect.access.internal.model;

import io.github.pgintrospect.access.Blocker;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.RowSecurity;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import io.github.pgintrospect.privilege.internal.kind.Descriptor;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** What stands between having a privilege and using it. */
final class Obstacles {
  private static final Set<Privilege> ROW_COMMANDS =
      Set.of(
          TablePrivilege.SELECT,
          TablePrivilege.INSERT,
          TablePrivilege.UPDATE,
          TablePrivilege.DELETE);

  private final Snapshot snapshot;
  private final RoleGraph graph;
  private final ObjectIndex index;
  private final AclCheck check;
  private final BitSet superusers;
  private final BitSet exempt;
  private final BitSet lockedOut;
  private final Map<String, BitSet> schemaUsers = new ConcurrentHashMap<>();

  Obstacles(Snapshot snapshot, RoleGraph graph, ObjectIndex index, AclCheck check) {
    this.snapshot = snapshot;
    this.graph = graph;
    this.index = index;
    this.check = check;
    superusers = graph.where(RoleEntry::superuser);
    exempt = graph.where(role -> role.superuser() || role.bypassRowSecurity());
    lockedOut = graph.where(RoleEntry::login);
    lockedOut.andNot(
        holders(DatabasePrivilege.CONNECT, ObjectId.of(ObjectKind.DATABASE, snapshot.database())));
  }

  private BitSet holders(Privilege privilege, ObjectId id) {
    SecuredObject object = index.find(id);
    return object == null ? graph.heirs(Snapshot.PUBLIC) : check.holders(privilege, object);
  }

  static boolean needsConnection(ObjectId object) {
    return Descriptor.of(object.kind()).scope() != Descriptor.Scope.CLUSTER;
  }

  List<Blocker> blockers(int role, Privilege privilege, SecuredObject object) {
    ObjectId id = object.id();
    List<Blocker> blockers = List.of();
    if (lockedOut.get(role) && needsConnection(id)) {
      blockers = with(blockers, Blocker.NO_CONNECT);
    }
    if (id.schema() != null && !schemaUsers(id.schema()).get(role)) {
      blockers = with(blockers, Blocker.NO_SCHEMA_USAGE);
    }
    if (rowSecurity(role, privilege, object) == RowSecurity.DENIED) {
      blockers = with(blockers, Blocker.NO_POLICY);
    }
    return isUntrusted(role, id) ? with(blockers, Blocker.UNTRUSTED_LANGUAGE) : blockers;
  }

  private static List<Blocker> with(List<Blocker> blockers, Blocker another) {
    return blockers.isEmpty()
        ? List.of(another)
        : Stream.concat(blockers.stream(), Stream.of(another)).toList();
  }

  private BitSet schemaUsers(String schema) {
    BitSet known = schemaUsers.get(schema);
    return known != null
        ? known
        : schemaUsers.computeIfAbsent(
            schema, name -> holders(SchemaPrivilege.USAGE, ObjectId.of(ObjectKind.SCHEMA, name)));
  }

  boolean isUntrusted(int role, ObjectId object) {
    return object.kind() == ObjectKind.LANGUAGE
        && !superusers.get(role)
        && snapshot.untrustedLanguages().contains(object.name());
  }

  RowSecurity rowSecurity(int role, Privilege privilege, SecuredObject object) {
    RelationDetails table = index.whole(object).relation();
    if (table == null
        || !table.rowSecurity()
        || !ROW_COMMANDS.contains(AclCheck.onWhole(privilege))) {
      return RowSecurity.OFF;
    } else if (exempt.get(role)
        || (!table.forceRowSecurity() && graph.heirs(object.owner()).get(role))) {
      return RowSecurity.BYPASSED;
    }
    return policies(role, privilege, table).stream().anyMatch(policy -> admits(policy, privilege))
        ? RowSecurity.FILTERED
        : RowSecurity.DENIED;
  }

  // A policy with only WITH CHECK shows no existing row, and one with no expression does nothing.
  private static boolean admits(RowPolicy policy, Privilege command) {
    boolean inserts = AclCheck.onWhole(command) == TablePrivilege.INSERT;
    return policy.permissive()
        && (policy.using() != null || (inserts && policy.check() != null))
        && !(inserts ? policy.newRows() : policy.oldRows()).never();
  }

  List<RowPolicy> policies(int role, Privilege command, RelationDetails table) {
    return table.policies().stream()
        .filter(policy -> policy.covers(command.sqlName()))
        .filter(policy -> policy.roles().stream().anyMatch(name -> graph.heirs(name).get(role)))
        .toList();
  }
}
