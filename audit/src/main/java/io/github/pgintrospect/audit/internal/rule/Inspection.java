package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.Blocker;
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
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the rules share in one run: the model, the reported objects, and where problems go. */
final class Inspection {
  static final List<TablePrivilege> ROW_COMMANDS =
      List.of(
          TablePrivilege.SELECT,
          TablePrivilege.INSERT,
          TablePrivilege.UPDATE,
          TablePrivilege.DELETE);

  final AccessModel model;
  final AccessFilter filter;
  final List<String> untrusted;
  final GrantSql sql;
  final ObjectId database;
  final Logins logins;
  final Escalation escalation;
  final Problems problems;
  final SearchPath.Known searchPaths = new SearchPath.Known();

  private final Map<ObjectId, List<Revocation.Done>> revoked = new HashMap<>();

  /** By role and schema, a danger that only missing CONNECT or USAGE keeps from the role. */
  private final Map<String, Map<String, ObjectId>> dormant = new HashMap<>();

  private final Map<String, Set<String>> inherited = new HashMap<>();
  private @Nullable Workload workload;
  private @Nullable Contents contents;

  private final Map<ObjectKind, List<SecuredObject>> byKind = new EnumMap<>(ObjectKind.class);
  private final Map<ObjectId, List<SecuredObject>> columns = new HashMap<>();

  Inspection(AccessModel model, AccessFilter filter, List<String> untrusted) {
    this.untrusted = untrusted;
    this.model = model;
    this.filter = filter;
    sql = new GrantSql(model);
    database = ObjectId.of(ObjectKind.DATABASE, model.snapshot().database());
    logins = new Logins(model, filter, database, untrusted, this::contents);
    escalation = new Escalation(model, logins, this::contents);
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

  /** Made when a remedy first needs it. */
  Workload workload() {
    if (workload == null) {
      workload = new Workload(this);
    }
    return workload;
  }

  Contents contents() {
    if (contents == null) {
      contents = new Contents(model.snapshot());
    }
    return contents;
  }

  void noteRevoked(Revocation.Done done) {
    revoked.computeIfAbsent(done.object().withoutColumn(), key -> new ArrayList<>()).add(done);
  }

  /**
   * What the remedies so far revoke on an object or its columns, which no later one may rest on.
   */
  List<Revocation.Done> revoked(ObjectId object) {
    return revoked.getOrDefault(object.withoutColumn(), List.of()).stream()
        .filter(done -> problems.runs(done.sql()))
        .toList();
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

  /** What ordinary roles and PUBLIC hold on a table or its columns, usable or not. */
  Uses held(SecuredObject table, List<TablePrivilege> commands) {
    List<Permission> rows = new ArrayList<>();
    for (SecuredObject part : withColumns(table)) {
      for (TablePrivilege command : commands) {
        if (applies(command, part)) {
          model.permissions(command, part.id()).stream()
              .filter(
                  row -> part.id().column() == null || !model.has(row.role(), command, table.id()))
              .forEach(rows::add);
        }
      }
    }
    return new Uses(this, rows, false);
  }

  /**
   * What untrusted roles hold on an object by grants to them or their groups, SET ROLE included.
   */
  Uses heldByUntrusted(SecuredObject object, List<? extends Privilege> privileges) {
    List<Permission> rows = new ArrayList<>();
    for (String role : logins.untrusted()) {
      for (Privilege privilege : privileges) {
        for (SecuredObject part : withColumns(object)) {
          if (applies(privilege, part)
              && model.has(role, privilege, part.id())
              && model.paths(role, privilege, part.id()).stream()
                  .anyMatch(
                      path ->
                          path.source() != AccessPath.Source.PUBLIC
                              && path.source() != AccessPath.Source.PREDEFINED_ROLE
                              && path.onColumn() == (part.id().column() != null))) {
            List<Blocker> blockers =
                reaches(role, part.id()) ? List.of() : List.of(Blocker.NO_SCHEMA_USAGE);
            rows.add(new Permission(role, privilege.sqlName(), part.id(), false, blockers));
          }
        }
      }
    }
    return new Uses(this, rows, true);
  }

  /** Whether a privilege exists for an object on this server. */
  boolean applies(Privilege privilege, SecuredObject object) {
    return model.privileges(object.id().kind()).contains(privilege.sqlName());
  }

  /** Whether a role has a privilege on a table or on any of its columns. */
  boolean hasAny(String role, TablePrivilege command, SecuredObject table) {
    return withColumns(table).stream()
        .anyMatch(part -> applies(command, part) && model.has(role, command, part.id()));
  }

  /** Whether a role can look an object's name up. */
  boolean reaches(String role, ObjectId object) {
    ObjectId schema =
        object.schema() == null ? null : ObjectId.of(ObjectKind.SCHEMA, object.schema());
    return schema == null
        || model.findObject(schema).isEmpty()
        || model.has(role, SchemaPrivilege.USAGE, schema);
  }

  void noteDormant(String role, ObjectId object) {
    dormant
        .computeIfAbsent(role, key -> new TreeMap<>())
        .putIfAbsent(Objects.requireNonNullElse(object.schema(), ""), object);
  }

  /**
   * Holds back what lets a grantee into a schema, or for null the database, if danger waits there.
   */
  List<String> unlessOpening(String grantee, @Nullable String schema, List<String> sql) {
    if (servesStrangers(grantee)) {
      return Remedy.held("it would let an untrusted role in", sql);
    }
    return dormant.entrySet().stream()
        .filter(each -> inherits(grantee, each.getKey()) || inherits(each.getKey(), grantee))
        .flatMap(
            each ->
                schema == null
                    ? each.getValue().values().stream()
                    : Stream.ofNullable(each.getValue().get(schema)))
        .min(Comparator.naturalOrder())
        .map(
            object ->
                Remedy.held("it would also open a dangerous grant on " + object.describe(), sql))
        .orElse(sql);
  }

  /** Whether a role is another or has its privileges, which PUBLIC's everyone has. */
  boolean inherits(String role, String other) {
    return role.equals(other)
        || other.equals(Snapshot.PUBLIC)
        || inherited
            .computeIfAbsent(
                role,
                key ->
                    model.findRole(role).isEmpty() ? Set.of() : model.inheritedRoles(role).keySet())
            .contains(other);
  }

  /** Whether PUBLIC or an untrusted role has what is granted to a role. */
  boolean servesStrangers(String grantee) {
    return grantee.equals(Snapshot.PUBLIC)
        || logins.untrusted().stream().anyMatch(role -> inherits(role, grantee));
  }

  boolean appliesTo(RowPolicy policy, String role) {
    return policy.roles().stream().anyMatch(named -> inherits(role, named));
  }

  /** Whether row security limits a role's command on a table. */
  boolean isBound(String role, TablePrivilege command, ObjectId table) {
    RowSecurity treatment = model.rowSecurity(role, command, table);
    return treatment == RowSecurity.FILTERED || treatment == RowSecurity.DENIED;
  }

  static boolean gives(AclEntry entry, Privilege privilege) {
    return entry.privileges().contains(privilege.sqlName());
  }

  static String names(Collection<? extends Privilege> privileges) {
    return privileges.stream().map(Privilege::sqlName).collect(Collectors.joining(", "));
  }

  static RelationDetails details(SecuredObject relation) {
    return Objects.requireNonNull(relation.relation());
  }

  static List<RowPolicy> policies(SecuredObject table) {
    return table.relation() == null ? List.of() : table.relation().policies();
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
  void escalations(
      Severity severity, Function<String, Escalation.Reach> search, UnaryOperator<String> reason) {
    for (RoleEntry login : logins.all()) {
      Escalation.Reach reach = search.apply(login.name());
      if (!reach.roles().isEmpty()) {
        problems.addRole(
            login.name(),
            new Problem(
                severity,
                List.of(login.name()),
                reason.apply(Words.roles(reach.roles())),
                reach.path(),
                reach.remedy()));
      }
    }
  }
}
