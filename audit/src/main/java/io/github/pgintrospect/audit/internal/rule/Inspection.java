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
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** What the rules share in one run: the model, the filter, and where problems go. */
final class Inspection {
  static final List<String> ROW_COMMANDS = List.of("SELECT", "INSERT", "UPDATE", "DELETE");

  final AccessModel model;
  final AccessFilter filter;
  final GrantSql sql;
  final Problems problems;
  final ObjectId database;

  private final Map<ObjectKind, List<SecuredObject>> byKind = new EnumMap<>(ObjectKind.class);
  private final Map<ObjectId, List<SecuredObject>> columns = new HashMap<>();
  private final Map<String, List<String>> loginsByRole = new HashMap<>();
  private final Set<String> actors = new HashSet<>(Set.of(Snapshot.PUBLIC));

  Inspection(AccessModel model, AccessFilter filter) {
    this.model = model;
    this.filter = filter;
    sql = new GrantSql(model);
    problems = new Problems(model);
    database = ObjectId.of(ObjectKind.DATABASE, model.snapshot().database());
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
    for (RoleEntry role : model.snapshot().roles()) {
      if (role.login() && role.ordinary()) {
        List<String> held = new ArrayList<>(model.inheritedRoles(role.name()).keySet());
        held.add(role.name());
        held.forEach(h -> loginsByRole.computeIfAbsent(h, k -> new ArrayList<>()).add(role.name()));
        actors.add(role.name());
        actors.addAll(model.settableRoles(role.name()).keySet());
      }
    }
  }

  int major() {
    return model.snapshot().serverMajor();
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

  /** What PUBLIC has, every selected role has, so only an exclusion hides it. */
  boolean reports(String role) {
    return role.equals(Snapshot.PUBLIC)
        ? filter.withRoles().includesRole(role)
        : filter.includesRole(role);
  }

  /** The reported logins that are no superusers. */
  List<RoleEntry> logins() {
    return model.snapshot().roles().stream()
        .filter(role -> role.login() && role.ordinary() && reports(role.name()))
        .toList();
  }

  /** The logins that are a role or inherit from it, other than superusers. */
  List<String> loginsOf(String role) {
    return loginsByRole.getOrDefault(role, List.of());
  }

  /** Who a grant is meant for: the reported logins that inherit it, or failing any the grantee. */
  List<String> beneficiaries(String grantee) {
    List<String> logins = loginsOf(grantee);
    return (logins.isEmpty() ? List.of(grantee) : logins)
        .stream().filter(role -> reports(role) && isOrdinary(role)).toList();
  }

  /** Whether some login that is no superuser can act as the role. */
  boolean isActor(String role) {
    return actors.contains(role);
  }

  boolean isOrdinary(String role) {
    return role.equals(Snapshot.PUBLIC)
        || model.findRole(role).filter(RoleEntry::ordinary).isPresent();
  }

  /** What reported roles can really do to a table or its columns with some privileges. */
  List<Permission> usable(SecuredObject table, List<String> privileges) {
    List<Permission> usable = new ArrayList<>();
    for (SecuredObject part : withColumns(table)) {
      for (String privilege : privileges) {
        if (model.privileges(part.id().kind()).contains(privilege)) {
          model.permissions(privilege, part.id()).stream()
              .filter(row -> row.blockedBy().isEmpty() && reports(row.role()))
              .forEach(usable::add);
        }
      }
    }
    return usable;
  }

  /** Reports each grant to PUBLIC on an object for which the judge has a severity. */
  void publicGrants(
      SecuredObject object,
      Function<String, Optional<Severity>> judge,
      Function<String, String> reason) {
    List<String> all = new ArrayList<>();
    List<String> path = new ArrayList<>();
    for (AclEntry entry : object.acl()) {
      if (entry.grantee().equals(Snapshot.PUBLIC) && reports(Snapshot.PUBLIC)) {
        List<String> judged =
            entry.privileges().stream().filter(name -> judge.apply(name).isPresent()).toList();
        if (!judged.isEmpty()) {
          judged.stream().filter(name -> !all.contains(name)).forEach(all::add);
          path.add(Words.grant(entry, judged, object.id()));
        }
      }
    }
    if (!all.isEmpty()) {
      problems.add(
          object,
          new Problem(
              Collections.max(all.stream().flatMap(name -> judge.apply(name).stream()).toList()),
              List.of(Snapshot.PUBLIC),
              reason.apply(String.join(", ", all)),
              path,
              sql.revoke(Snapshot.PUBLIC, all, object.id())));
    }
  }
}
