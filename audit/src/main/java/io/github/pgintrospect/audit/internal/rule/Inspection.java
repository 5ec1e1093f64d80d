package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.GrantSql;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RoutineDetails;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.RowSecurity;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** What the rules share in one run: the model, the reported objects, and where problems go. */
final class Inspection {
  static final List<String> ROW_COMMANDS = List.of("SELECT", "INSERT", "UPDATE", "DELETE");

  final AccessModel model;
  final AccessFilter filter;
  final List<String> untrusted;
  final GrantSql sql;
  final ObjectId database;
  final Logins logins;
  final Escalation escalation;
  final Problems problems;

  private final Map<ObjectKind, List<SecuredObject>> byKind = new EnumMap<>(ObjectKind.class);
  private final Map<ObjectId, List<SecuredObject>> columns = new HashMap<>();

  Inspection(AccessModel model, AccessFilter filter, List<String> untrusted) {
    this.untrusted = untrusted;
    this.model = model;
    this.filter = filter;
    sql = new GrantSql(model);
    database = ObjectId.of(ObjectKind.DATABASE, model.snapshot().database());
    logins = new Logins(model, filter, database);
    escalation = new Escalation(model, logins);
    problems = new Problems(model, logins::reports);
    for (SecuredObject object : model.snapshot().objects()) {
      ObjectId id = object.id();
      // Other databases have audits of their own.
      if (!object.system()
          && filter.includes(id)
          && (id.kind() != ObjectKind.DATABASE || id.equals(database))) {
        byKind.computeIfAbsent(id.kind(), kind -> new ArrayList<>()).add(object);
      }
      if (id.column() != null) {
        columns.computeIfAbsent(id.withoutColumn(), table -> new ArrayList<>()).add(object);
      }
    }
  }

  /** The reported objects of some kinds, never system objects. */
  List<SecuredObject> objects(ObjectKind... kinds) {
    List<SecuredObject> objects = new ArrayList<>();
    for (ObjectKind kind : kinds) {
      objects.addAll(byKind.getOrDefault(kind, List.of()));
    }
    return objects;
  }

  void eachRelation(BiConsumer<SecuredObject, RelationDetails> action) {
    each(ObjectKind.TABLE, SecuredObject::relation, action);
  }

  void eachSequence(BiConsumer<SecuredObject, SequenceDetails> action) {
    each(ObjectKind.SEQUENCE, SecuredObject::sequence, action);
  }

  void eachDefiner(BiConsumer<SecuredObject, RoutineDetails> action) {
    each(
        ObjectKind.ROUTINE,
        SecuredObject::routine,
        (object, routine) -> {
          if (routine.securityDefiner()) {
            action.accept(object, routine);
          }
        });
  }

  private <T> void each(
      ObjectKind kind,
      Function<SecuredObject, @Nullable T> part,
      BiConsumer<SecuredObject, T> action) {
    for (SecuredObject object : byKind.getOrDefault(kind, List.of())) {
      T details = part.apply(object);
      if (details != null) {
        action.accept(object, details);
      }
    }
  }

  /** A table and those of its columns that have grants. */
  List<SecuredObject> withColumns(SecuredObject table) {
    List<SecuredObject> parts = new ArrayList<>(List.of(table));
    parts.addAll(columns.getOrDefault(table.id(), List.of()));
    return parts;
  }

  /** What ordinary roles and PUBLIC can really do to a table or its columns. */
  Uses usable(SecuredObject table, List<String> privileges) {
    return held(table, privileges).where(row -> row.blockedBy().isEmpty());
  }

  /** Likewise what they hold, usable or not. */
  Uses held(SecuredObject table, List<String> privileges) {
    List<Permission> rows = new ArrayList<>();
    for (SecuredObject part : withColumns(table)) {
      for (String privilege : privileges) {
        if (model.privileges(part.id().kind()).contains(privilege)) {
          model.permissions(privilege, part.id()).stream()
              .filter(row -> part.equals(table) || !model.has(row.role(), privilege, table.id()))
              .forEach(rows::add);
        }
      }
    }
    return new Uses(this, rows);
  }

  /** Whether a role is another or has its privileges, which PUBLIC's everyone has. */
  boolean inherits(String role, String other) {
    return role.equals(other)
        || other.equals(Snapshot.PUBLIC)
        || (model.findRole(role).isPresent() && model.inheritedRoles(role).containsKey(other));
  }

  boolean appliesTo(RowPolicy policy, String role) {
    return policy.roles().stream().anyMatch(named -> inherits(role, named));
  }

  /** Whether row security limits a role's command on a table. */
  boolean isBound(String role, String command, ObjectId table) {
    RowSecurity treatment = model.rowSecurity(role, command, table);
    return treatment == RowSecurity.FILTERED || treatment == RowSecurity.DENIED;
  }

  /** The tables of which this one is a partition or a child by INHERITS, nearest first. */
  List<SecuredObject> lineage(SecuredObject table) {
    List<SecuredObject> above = Problems.ancestors(model, table);
    if (table.relation() == null || table.relation().inherits().isEmpty()) {
      return above;
    }
    List<SecuredObject> found = new ArrayList<>(List.of(table));
    for (int i = 0; i < found.size(); i++) {
      RelationDetails details = found.get(i).relation();
      for (ObjectId parent : details == null ? List.<ObjectId>of() : details.inherits()) {
        model.findObject(parent).filter(next -> !found.contains(next)).ifPresent(found::add);
      }
    }
    return found.subList(1, found.size());
  }

  /** The nearest table with row security in its lineage. */
  Optional<SecuredObject> securedAncestor(SecuredObject table) {
    return lineage(table).stream().filter(Inspection::isSecured).findFirst();
  }

  static boolean isSecured(SecuredObject table) {
    return table.relation() != null && table.relation().rowSecurity();
  }

  /** Reports each login that the search takes to some role. The reason gets those roles' names. */
  void escalations(Function<String, Escalation.Reach> search, UnaryOperator<String> reason) {
    for (RoleEntry login : logins.all()) {
      Escalation.Reach reach = search.apply(login.name());
      if (!reach.roles().isEmpty()) {
        problems.addRole(
            login.name(),
            new Problem(
                Severity.HIGH,
                List.of(login.name()),
                reason.apply(Words.roles(reach.roles())),
                reach.path(),
                reach.remedy()));
      }
    }
  }

  /** Reports each grant to PUBLIC on an object for which the judge has a severity. */
  void publicGrants(
      SecuredObject object, Function<String, @Nullable Severity> judge, String reason) {
    Severity worst = Severity.INFO;
    Set<String> all = new LinkedHashSet<>();
    List<String> path = new ArrayList<>();
    for (AclEntry entry : object.acl()) {
      if (!entry.grantee().equals(Snapshot.PUBLIC)) {
        continue;
      }
      List<String> judged = new ArrayList<>();
      for (String privilege : entry.privileges()) {
        Severity severity = judge.apply(privilege);
        if (severity != null) {
          worst = worst.atLeast(severity) ? worst : severity;
          judged.add(privilege);
        }
      }
      if (!judged.isEmpty()) {
        all.addAll(judged);
        path.add(Words.grant(entry, judged, object.id()));
      }
    }
    if (!all.isEmpty()) {
      List<String> remedy = sql.revoke(Snapshot.PUBLIC, List.copyOf(all), object.id());
      problems.add(object, new Problem(worst, List.of(Snapshot.PUBLIC), reason, path, remedy));
    }
  }
}
