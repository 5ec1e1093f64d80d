package io.github.pgintrospect.audit.internal.usage;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RelationBehavior;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.RowSecurity;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The statements that a model's grants allow, and the objects that each of them leads to. */
public final class Workload {
  public static final List<TablePrivilege> ROW_COMMANDS =
      List.of(
          TablePrivilege.SELECT,
          TablePrivilege.INSERT,
          TablePrivilege.UPDATE,
          TablePrivilege.DELETE);
  public static final String READ_ALL = "pg_read_all_data";
  public static final String WRITE_ALL = "pg_write_all_data";

  private final AccessModel model;
  private final Logins logins;
  private final Map<ObjectId, List<SecuredObject>> columns = new HashMap<>();
  private final Map<String, Set<String>> held = new HashMap<>();
  private final Map<Work, Explanation> answers = new HashMap<>();

  // Made when they are first needed, which is never in an audit with few findings.
  private @Nullable Contents contents;
  private @Nullable Bodies bodies;
  private @Nullable Map<ObjectId, Set<SecuredObject>> users;

  /** Takes the untrusted roles that exist. */
  public Workload(AccessModel model, AccessFilter filter, List<String> untrusted) {
    this.model = model;
    ObjectId database = ObjectId.of(ObjectKind.DATABASE, model.snapshot().database());
    logins = new Logins(model, filter, database, untrusted, this::contents);
    for (SecuredObject object : model.snapshot().objects()) {
      if (object.id().column() != null) {
        columns
            .computeIfAbsent(object.id().withoutColumn(), table -> new ArrayList<>())
            .add(object);
      }
    }
  }

  /** For a command that knows of no untrusted role. */
  public Workload(AccessModel model) {
    this(model, AccessFilter.DEFAULT, List.of());
  }

  public AccessModel model() {
    return model;
  }

  public Logins logins() {
    return logins;
  }

  public Contents contents() {
    if (contents == null) {
      contents = new Contents(model.snapshot());
    }
    return contents;
  }

  public Bodies bodies() {
    if (bodies == null) {
      bodies = new Bodies(this);
    }
    return bodies;
  }

  /** A table and those of its columns that have grants. */
  public List<SecuredObject> withColumns(SecuredObject table) {
    List<SecuredObject> parts = new ArrayList<>(List.of(table));
    parts.addAll(columns.getOrDefault(table.id(), List.of()));
    return parts;
  }

  /** A role and those whose privileges it has by membership. */
  public Set<String> held(String role) {
    return held.computeIfAbsent(
        role,
        key -> {
          Set<String> roles = new LinkedHashSet<>(List.of(role));
          model.findRole(role).ifPresent(any -> roles.addAll(model.inheritedRoles(role).keySet()));
          return roles;
        });
  }

  /** Whether a role is another or has its privileges, which PUBLIC's everyone has. */
  public boolean inherits(String role, String other) {
    return role.equals(other) || other.equals(Snapshot.PUBLIC) || held(role).contains(other);
  }

  /** Whether PUBLIC or an untrusted role has what is granted to a role. */
  public boolean servesStrangers(String grantee) {
    return grantee.equals(Snapshot.PUBLIC)
        || logins.untrusted().stream().anyMatch(role -> inherits(role, grantee));
  }

  /** Whether a role can look an object's name up. */
  public boolean reaches(String role, ObjectId object) {
    ObjectId schema =
        object.schema() == null ? null : ObjectId.of(ObjectKind.SCHEMA, object.schema());
    return schema == null
        || model.findObject(schema).isEmpty()
        || model.has(role, SchemaPrivilege.USAGE, schema);
  }

  /** The grantee whose grant a path rests on. */
  public static String holder(AccessPath path) {
    return path.source() == AccessPath.Source.PUBLIC ? Snapshot.PUBLIC : path.holder();
  }

  /** Whether row security limits some work. */
  public static boolean isBound(AccessModel model, Work work) {
    RowSecurity treatment = model.rowSecurity(work.role(), work.command(), work.object());
    return treatment == RowSecurity.FILTERED || treatment == RowSecurity.DENIED;
  }

  public static List<RowPolicy> policies(SecuredObject table) {
    return table.relation() == null ? List.of() : table.relation().policies();
  }

  public static boolean isView(SecuredObject object) {
    RelationDetails.Form form = object.relation() == null ? null : object.relation().form();
    return form == RelationDetails.Form.VIEW || form == RelationDetails.Form.MATERIALIZED_VIEW;
  }

  public static @Nullable RelationBehavior behavior(SecuredObject object) {
    RelationStructure structure = object.relation() == null ? null : object.relation().structure();
    return structure == null ? null : structure.behavior();
  }

  public static List<Clause> clauses(SecuredObject relation) {
    RelationBehavior behavior = behavior(relation);
    return behavior == null ? List.of() : behavior.clauses();
  }

  /** The work of a relation's grantees, its owner, and the roles that its policies name. */
  public Set<Work> granted(SecuredObject relation) {
    return granted(withColumns(relation), model);
  }

  /** The same in a changed model, given the relation and its columns as they are there. */
  public Set<Work> granted(List<SecuredObject> parts, AccessModel in) {
    SecuredObject relation = parts.get(0);
    Set<Work> all = new LinkedHashSet<>();
    Set<String> others = new TreeSet<>(logins.heirsOf(READ_ALL));
    others.addAll(logins.heirsOf(WRITE_ALL));
    policies(relation).forEach(policy -> others.addAll(policy.roles()));
    for (TablePrivilege command : ROW_COMMANDS) {
      for (SecuredObject part : parts) {
        for (AclEntry entry : part.acl()) {
          if (!entry.privileges().contains(command.sqlName())) {
            continue;
          }
          if (logins.isChecked(entry.grantee())) {
            all.add(new Work(entry.grantee(), command, part.id()));
          } else if (!entry.grantee().equals(relation.owner())) {
            // Its members inherit a superuser's grants, and are checked.
            others.addAll(logins.heirsOf(entry.grantee()));
          }
        }
      }
      others.removeIf(role -> !logins.isChecked(role));
      for (String role : others) {
        parts.stream()
            .filter(
                part ->
                    in.privileges(part.id().kind()).contains(command.sqlName())
                        && in.has(role, command, part.id()))
            .findFirst()
            .ifPresent(part -> all.add(new Work(role, command, part.id())));
      }
    }
    return all;
  }

  /** The objects on which a role has a grant, and the tables with a policy for it. */
  public Set<ObjectId> concerning(String role) {
    return Stream.concat(
            contents().grantedTo(role).stream(),
            model.snapshot().objects().stream()
                .filter(
                    object ->
                        policies(object).stream()
                            .anyMatch(policy -> policy.roles().contains(role))))
        .map(object -> object.id().withoutColumn())
        .collect(Collectors.toSet());
  }

  /** The relations whose definitions lead to an object, through any number of others. */
  public List<SecuredObject> above(ObjectId object) {
    List<SecuredObject> found = new ArrayList<>();
    Set<ObjectId> seen = new HashSet<>(Set.of(object.withoutColumn()));
    Queue<ObjectId> queue = new ArrayDeque<>(seen);
    while (!queue.isEmpty()) {
      for (SecuredObject user : users().getOrDefault(queue.remove(), Set.of())) {
        if (seen.add(user.id())) {
          found.add(user);
          queue.add(user.id());
        }
      }
    }
    return found;
  }

  private Map<ObjectId, Set<SecuredObject>> users() {
    if (users != null) {
      return users;
    }
    Map<ObjectId, Set<SecuredObject>> index = new HashMap<>();
    for (SecuredObject relation : model.snapshot().objects()) {
      RelationDetails details = relation.relation();
      if (details == null || relation.system()) {
        continue;
      }
      Consumer<ObjectId> uses =
          used ->
              index
                  .computeIfAbsent(
                      used.withoutColumn(),
                      key -> new TreeSet<>(Comparator.comparing(SecuredObject::id)))
                  .add(relation);
      details.reads().forEach(read -> uses.accept(read.table()));
      if (details.structure() != null) {
        details.structure().dependencies().forEach(each -> uses.accept(each.object()));
      }
      clauses(relation).forEach(clause -> clause.uses().forEach(use -> uses.accept(use.object())));
    }
    users = index;
    return index;
  }

  /**
   * Whether a view puts a permission to use: any view that calls the routine, or one with
   * security_invoker that reads the table. The server asks for no USAGE on their schemas.
   */
  public boolean isUsedByView(Permission row) {
    ObjectId used = row.object().withoutColumn();
    TablePrivilege command =
        used.kind() == ObjectKind.ROUTINE
            ? TablePrivilege.SELECT
            : ROW_COMMANDS.stream()
                .filter(each -> each.sqlName().equals(row.privilege()))
                .findFirst()
                .orElse(null);
    if (command == null) {
      return false;
    }
    List<SecuredObject> views = above(used).stream().filter(Workload::isView).toList();
    return views.stream().anyMatch(view -> usesAsCaller(view, used))
        && views.stream()
            .flatMap(view -> withColumns(view).stream())
            .filter(
                part ->
                    model.privileges(part.id().kind()).contains(command.sqlName())
                        && model.has(row.role(), command, part.id()))
            .map(part -> answer(new Work(row.role(), command, part.id())))
            .filter(Explanation::allowed)
            .flatMap(answer -> answer.requirements().stream())
            .anyMatch(
                need ->
                    need.role().equals(row.role()) && need.object().withoutColumn().equals(used));
  }

  private static boolean usesAsCaller(SecuredObject view, ObjectId used) {
    RelationDetails details = Objects.requireNonNull(view.relation());
    return used.kind() == ObjectKind.ROUTINE
        ? clauses(view).stream()
            .flatMap(clause -> clause.uses().stream())
            .anyMatch(use -> use.object().equals(used))
        : details.securityInvoker()
            && details.reads().stream().anyMatch(read -> read.table().equals(used));
  }

  public Explanation answer(Work work) {
    return answers.computeIfAbsent(work, key -> key.in(model));
  }
}
