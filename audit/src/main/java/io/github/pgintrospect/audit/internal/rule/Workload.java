package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RelationBehavior;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.sql.SQLException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The statements that the grants allow, and what each of them needs according to {@link
 * AccessModel#why}. A remedy asks here what it would stop.
 */
final class Workload {
  /** A command that a role was granted on a table, view or column. */
  record Work(String role, TablePrivilege command, ObjectId object) {
    Explanation in(AccessModel model) {
      try {
        return model.why(role, command, object);
      } catch (SQLException e) {
        throw new IllegalArgumentException("The snapshot contradicts itself: " + e.getMessage(), e);
      }
    }

    @Override
    public String toString() {
      return command + " on " + object + " by " + SqlText.role(role);
    }
  }

  /**
   * A routine that a trigger or policy of a table with row security runs with its user's rights.
   */
  private record Call(SecuredObject table, Clause clause, ObjectId routine) {}

  /** What Supabase's policies call in schema auth. They read the request's token and no table. */
  private static final Set<String> TOKEN_READERS = Set.of("uid", "role", "email", "jwt");

  private final Inspection in;
  private final Map<ObjectId, Set<SecuredObject>> users = new HashMap<>();
  private final Map<String, String> runningUnreadCode = new TreeMap<>();
  private final Map<String, ObjectId> definers = new TreeMap<>();
  private final Map<Work, Explanation> answers = new HashMap<>();
  private final List<Call> guardedCalls = new ArrayList<>();
  private final Map<List<String>, Optional<String>> guardedCode = new HashMap<>();

  Workload(Inspection in) {
    this.in = in;
    for (SecuredObject object : in.model.snapshot().objects()) {
      if (object.system()) {
        continue;
      }
      if (object.routine() != null && object.routine().securityDefiner()) {
        definers.putIfAbsent(object.owner(), object.id());
      } else if (runsAsCaller(object.id())) {
        object
            .acl()
            .forEach(
                entry -> runningUnreadCode.putIfAbsent(entry.grantee(), object.id().toString()));
      } else if (object.relation() != null) {
        index(object, object.relation());
      }
    }
    definers.forEach((owner, routine) -> runningUnreadCode.put(owner, routine.toString()));
    runningUnreadCode
        .keySet()
        .removeIf(role -> in.model.findRole(role).filter(RoleEntry::ordinary).isEmpty());
  }

  private void index(SecuredObject relation, RelationDetails details) {
    Consumer<ObjectId> uses =
        used ->
            users
                .computeIfAbsent(
                    used.withoutColumn(),
                    key -> new TreeSet<>(Comparator.comparing(SecuredObject::id)))
                .add(relation);
    details.reads().forEach(read -> uses.accept(read.table()));
    if (details.structure() != null) {
      details.structure().dependencies().forEach(each -> uses.accept(each.object()));
    }
    for (Clause clause : clauses(relation)) {
      for (Use use : clause.uses()) {
        uses.accept(use.object());
        if (runsAsCaller(use.object())) {
          if (details.rowSecurity() && !readsToken(use.object())) {
            guardedCalls.add(new Call(relation, clause, use.object()));
          }
          granted(relation).stream()
              .filter(
                  work ->
                      clause.commands().isEmpty()
                          || clause.commands().contains(work.command().sqlName()))
              .forEach(work -> runningUnreadCode.putIfAbsent(work.role(), use.object().toString()));
        }
      }
    }
  }

  private static boolean readsToken(ObjectId routine) {
    return "auth".equals(routine.schema()) && TOKEN_READERS.contains(routine.name());
  }

  private boolean runsAsCaller(ObjectId id) {
    return id.kind() == ObjectKind.ROUTINE
        && in.model
            .findObject(id)
            .filter(object -> !object.system() && object.extension() == null)
            .map(SecuredObject::routine)
            .filter(routine -> !routine.securityDefiner())
            .isPresent();
  }

  static @Nullable RelationBehavior behavior(SecuredObject object) {
    RelationStructure structure = object.relation() == null ? null : object.relation().structure();
    return structure == null ? null : structure.behavior();
  }

  static List<Clause> clauses(SecuredObject relation) {
    RelationBehavior behavior = behavior(relation);
    return behavior == null ? List.of() : behavior.clauses();
  }

  /** The roles with whose rights a routine's unread body runs, each with one such routine. */
  Map<String, String> runningUnreadCode() {
    return runningUnreadCode;
  }

  /**
   * Names work that policies let a role do, and that runs an unread routine which may need a
   * command on some other table. Only a trigger is expected to write.
   */
  Optional<String> guardedCodeOf(String role, String command) {
    return guardedCode.computeIfAbsent(
        List.of(role, command),
        key ->
            guardedCalls.stream()
                .filter(
                    call ->
                        call.clause().kind() == Clause.Kind.TRIGGER
                            || command.equals(TablePrivilege.SELECT.sqlName()))
                .flatMap(
                    call ->
                        granted(call.table()).stream()
                            .filter(work -> work.role().equals(role) && runs(work, call))
                            .map(
                                work ->
                                    work + ", if the body of " + call.routine() + " needs this"))
                .findFirst());
  }

  /** Of what a statement calls, only a trigger's routine is not checked for EXECUTE. */
  private boolean runs(Work work, Call call) {
    return answer(work).allowed()
        && (call.clause().kind() == Clause.Kind.TRIGGER
            ? call.clause().commands().contains(work.command().sqlName())
            : answer(work).requirements().stream()
                .anyMatch(need -> need.object().equals(call.routine())));
  }

  /** One of the SECURITY DEFINER routines that run as a role. */
  Optional<ObjectId> definerOf(String role) {
    return Optional.ofNullable(definers.get(role));
  }

  /** The work of a relation's grantees, its owner, and the roles that its policies name. */
  Set<Work> granted(SecuredObject relation) {
    Set<Work> all = new LinkedHashSet<>();
    Set<String> others = new TreeSet<>(in.logins.heirsOf(Escalation.READ_ALL));
    others.addAll(in.logins.heirsOf(Escalation.WRITE_ALL));
    Inspection.policies(relation).forEach(policy -> others.addAll(policy.roles()));
    List<SecuredObject> parts = in.withColumns(relation);
    for (TablePrivilege command : Inspection.ROW_COMMANDS) {
      for (SecuredObject part : parts) {
        for (AclEntry entry : part.acl()) {
          if (!Inspection.gives(entry, command)) {
            continue;
          }
          if (in.logins.isChecked(entry.grantee())) {
            all.add(new Work(entry.grantee(), command, part.id()));
          } else if (!entry.grantee().equals(relation.owner())) {
            // Its members inherit a superuser's grants, and are checked.
            others.addAll(in.logins.heirsOf(entry.grantee()));
          }
        }
      }
      others.removeIf(role -> !in.logins.isChecked(role));
      for (String role : others) {
        parts.stream()
            .filter(part -> in.applies(command, part) && in.model.has(role, command, part.id()))
            .findFirst()
            .ifPresent(part -> all.add(new Work(role, command, part.id())));
      }
    }
    return all;
  }

  /** The relations whose definitions lead to an object, through any number of others. */
  List<SecuredObject> above(ObjectId object) {
    List<SecuredObject> found = new ArrayList<>();
    Set<ObjectId> seen = new HashSet<>(Set.of(object.withoutColumn()));
    Queue<ObjectId> queue = new ArrayDeque<>(seen);
    while (!queue.isEmpty()) {
      for (SecuredObject user : users.getOrDefault(queue.remove(), Set.of())) {
        if (seen.add(user.id())) {
          found.add(user);
          queue.add(user.id());
        }
      }
    }
    return found;
  }

  /**
   * Whether a view puts a permission to use: any view that calls the routine, or one with
   * security_invoker that reads the table. The server asks for no USAGE on their schemas.
   */
  boolean isUsedByView(Permission row) {
    ObjectId used = row.object().withoutColumn();
    TablePrivilege command =
        used.kind() == ObjectKind.ROUTINE
            ? TablePrivilege.SELECT
            : Inspection.ROW_COMMANDS.stream()
                .filter(each -> each.sqlName().equals(row.privilege()))
                .findFirst()
                .orElse(null);
    if (command == null) {
      return false;
    }
    List<SecuredObject> views = above(used).stream().filter(UntrustedView::isView).toList();
    return views.stream().anyMatch(view -> usesAsCaller(view, used))
        && views.stream()
            .flatMap(view -> in.withColumns(view).stream())
            .filter(
                part -> in.applies(command, part) && in.model.has(row.role(), command, part.id()))
            .map(part -> answer(new Work(row.role(), command, part.id())))
            .filter(Explanation::allowed)
            .flatMap(answer -> answer.requirements().stream())
            .anyMatch(
                need ->
                    need.role().equals(row.role()) && need.object().withoutColumn().equals(used));
  }

  private static boolean usesAsCaller(SecuredObject view, ObjectId used) {
    RelationDetails details = Inspection.details(view);
    return used.kind() == ObjectKind.ROUTINE
        ? clauses(view).stream()
            .flatMap(clause -> clause.uses().stream())
            .anyMatch(use -> use.object().equals(used))
        : details.securityInvoker()
            && details.reads().stream().anyMatch(read -> read.table().equals(used));
  }

  /** The work on a relation, and for a materialized view what its owner reads to refresh it. */
  Set<Work> restingOn(SecuredObject relation) {
    Set<Work> all = granted(relation);
    RelationDetails details = Inspection.details(relation);
    if (details.form() == RelationDetails.Form.MATERIALIZED_VIEW
        && in.logins.isChecked(relation.owner())) {
      details.reads().stream()
          .filter(read -> in.model.findObject(read.table()).isPresent())
          .forEach(
              read -> all.add(new Work(relation.owner(), TablePrivilege.SELECT, read.table())));
    }
    return all;
  }

  Explanation answer(Work work) {
    return answers.computeIfAbsent(work, key -> key.in(in.model));
  }

  /**
   * Names some of the work on a relation, or through it, that meets a new hindrance in a changed
   * model. That row security shuts a stranger out is intended.
   */
  List<String> stoppedBy(AccessModel changed, SecuredObject relation) {
    return Stream.concat(Stream.of(relation), above(relation.id()).stream())
        .flatMap(each -> granted(each).stream())
        .flatMap(
            work -> {
              Explanation after = work.in(changed);
              return isStopped(work, after) ? Stream.of(work.toString()) : doubts(work, after);
            })
        .limit(3)
        .toList();
  }

  /** Names a trusted role's work if it now calls a routine whose body has never run for it. */
  private Stream<String> doubts(Work work, Explanation after) {
    return after.requirements().stream()
        .map(Explanation.Requirement::object)
        .filter(id -> runsAsCaller(id) && !readsToken(id) && !in.logins.isStranger(work.role()))
        .filter(
            id -> answer(work).requirements().stream().noneMatch(need -> need.object().equals(id)))
        .map(id -> work + " if the body of " + id + " needs more")
        .limit(1);
  }

  private boolean isStopped(Work work, Explanation after) {
    if (after.allowed() && after.requirements().stream().noneMatch(this::isRevoked)) {
      return false;
    }
    Explanation before = answer(work);
    boolean stranger = in.logins.isStranger(work.role());
    // What the relation does not take at all, it will not take afterwards.
    return before.obstacles().stream().noneMatch(each -> each.kind() == Obstacle.Kind.UNSUPPORTED)
        && (after.requirements().stream()
                .anyMatch(
                    each ->
                        (!each.met() || isRevoked(each)) && !before.requirements().contains(each))
            || after.obstacles().stream()
                .filter(each -> !(stranger && each.kind() == Obstacle.Kind.NO_ROWS))
                .anyMatch(each -> !before.obstacles().contains(each)));
  }

  /** Whether another remedy takes away each grant that meets a need. */
  private boolean isRevoked(Explanation.Requirement need) {
    List<Revocation.Done> revoked = in.revoked(need.object());
    return !revoked.isEmpty()
        && need.paths().stream()
            .allMatch(
                path ->
                    revoked.stream()
                        .anyMatch(
                            done ->
                                done.takes(Uses.holder(path), need.privilege(), need.object())));
  }
}
