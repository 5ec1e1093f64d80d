package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.Blocker;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RoutineDetails;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.internal.running.Running;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.internal.usage.Contents;
import io.github.pgintrospect.audit.internal.usage.Logins;
import io.github.pgintrospect.audit.internal.usage.Work;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** What the rules share in one run: the model, the reported objects, and where problems go. */
public final class Inspection {
  public static final List<TablePrivilege> WRITES =
      List.of(TablePrivilege.INSERT, TablePrivilege.UPDATE, TablePrivilege.DELETE);

  public final AccessModel model;
  public final AccessFilter filter;
  public final List<String> untrusted;

  public final ObjectId database;
  public final Logins logins;
  public final Escalation escalation;
  public final Problems problems;
  public final Secrets secrets;
  public final Running running;
  public final Runners runners = new Runners(this);
  private final Map<Class<?>, Object> shared = new HashMap<>();

  /** By role, the dangers that only missing CONNECT or USAGE keeps from it. */
  public final Map<String, Set<ObjectId>> dormant = new HashMap<>();

  private final Workload workload;

  private final Map<ObjectKind, List<SecuredObject>> byKind = new EnumMap<>(ObjectKind.class);

  public Inspection(
      AccessModel model, AccessFilter filter, List<String> untrusted, List<String> sensitive) {
    secrets = new Secrets(sensitive);
    running = new Running(model);
    this.untrusted = untrusted;
    this.model = model;
    this.filter = filter;

    database = ObjectId.of(ObjectKind.DATABASE, model.snapshot().database());
    workload = new Workload(model, filter, untrusted);
    logins = workload.logins();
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
    }
  }

  /** What several rules work out once in a run. */
  public <T> T shared(Class<T> type, Supplier<T> make) {
    return type.cast(shared.computeIfAbsent(type, key -> make.get()));
  }

  public Workload workload() {
    return workload;
  }

  public Contents contents() {
    return workload.contents();
  }

  /** The reported objects of some kinds, never system objects. */
  public List<SecuredObject> objects(ObjectKind... kinds) {
    List<SecuredObject> objects = new ArrayList<>();
    for (ObjectKind kind : kinds) {
      objects.addAll(byKind.getOrDefault(kind, List.of()));
    }
    return objects;
  }

  public void eachRelation(BiConsumer<SecuredObject, RelationDetails> action) {
    each(ObjectKind.TABLE, SecuredObject::relation, action);
  }

  public void eachSequence(BiConsumer<SecuredObject, SequenceDetails> action) {
    each(ObjectKind.SEQUENCE, SecuredObject::sequence, action);
  }

  public void eachDefiner(BiConsumer<SecuredObject, RoutineDetails> action) {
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
  public List<SecuredObject> withColumns(SecuredObject table) {
    return workload.withColumns(table);
  }

  /** What ordinary roles and PUBLIC hold on a table or its columns, usable or not. */
  public Uses held(SecuredObject table, List<TablePrivilege> commands) {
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
  public Uses heldByUntrusted(SecuredObject object, List<? extends Privilege> privileges) {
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
  public boolean applies(Privilege privilege, SecuredObject object) {
    return model.privileges(object.id().kind()).contains(privilege.sqlName());
  }

  /** Whether a role has a privilege on a table or on any of its columns. */
  public boolean hasAny(String role, TablePrivilege command, SecuredObject table) {
    return withColumns(table).stream()
        .anyMatch(part -> applies(command, part) && model.has(role, command, part.id()));
  }

  /** Whether a role can look an object's name up. */
  public boolean reaches(String role, ObjectId object) {
    return workload.reaches(role, object);
  }

  public void noteDormant(String role, ObjectId object) {
    dormant.computeIfAbsent(role, key -> new HashSet<>()).add(object);
  }

  /** Whether a role is another or has its privileges, which PUBLIC's everyone has. */
  public boolean inherits(String role, String other) {
    return workload.inherits(role, other);
  }

  /** Whether PUBLIC or an untrusted role has what is granted to a role. */
  public boolean servesStrangers(String grantee) {
    return workload.servesStrangers(grantee);
  }

  public boolean appliesTo(RowPolicy policy, String role) {
    return policy.roles().stream().anyMatch(named -> inherits(role, named));
  }

  /** Whether row security limits a role's command on a table. */
  public boolean isBound(String role, TablePrivilege command, ObjectId table) {
    return Workload.isBound(model, new Work(role, command, table));
  }

  public static boolean gives(AclEntry entry, Privilege privilege) {
    return entry.privileges().contains(privilege.sqlName());
  }

  public static String names(Collection<? extends Privilege> privileges) {
    return privileges.stream().map(Privilege::sqlName).collect(Collectors.joining(", "));
  }

  public static RelationDetails details(SecuredObject relation) {
    return Objects.requireNonNull(relation.relation());
  }

  /** The tables of which this one is a partition or a child by INHERITS, nearest first. */
  public List<SecuredObject> lineage(SecuredObject table) {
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
  public Optional<SecuredObject> securedAncestor(SecuredObject table) {
    return lineage(table).stream().filter(Inspection::isSecured).findFirst();
  }

  public static boolean isSecured(SecuredObject table) {
    return table.relation() != null && table.relation().rowSecurity();
  }

  /** Reports each login that the search takes to some role. The reason gets those roles' names. */
  public void escalations(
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
