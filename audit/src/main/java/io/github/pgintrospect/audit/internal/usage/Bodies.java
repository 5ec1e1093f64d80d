package io.github.pgintrospect.audit.internal.usage;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RoutineBehavior;
import io.github.pgintrospect.access.RoutineDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * What the bodies of routines do, and with whose rights. Where a body could not be followed, it
 * says for whom such a body may run.
 */
public final class Bodies {
  /** A privilege on a routine or a sequence that a body uses. */
  public record Call(String role, String privilege, ObjectId routine) {}

  /**
   * A part of a relation's definition that runs a routine with the rights of the relation's user.
   */
  private record Hook(SecuredObject relation, Clause clause, ObjectId routine) {}

  /** What Supabase's policies call in schema auth. They read the request's token and no table. */
  private static final Set<String> TOKEN_READERS = Set.of("uid", "role", "email", "jwt");

  private final Workload workload;
  private final AccessModel model;

  /** By object, the routines whose bodies use it and the materialized views that read it. */
  private final Map<ObjectId, Set<SecuredObject>> users = new HashMap<>();

  private final Map<ObjectId, List<Hook>> hooks = new LinkedHashMap<>();
  private final Map<String, ObjectId> definers = new TreeMap<>();
  private final Map<String, ObjectId> unreadDefiners = new TreeMap<>();
  private final Map<String, String> runningUnreadCode = new TreeMap<>();
  private final Map<List<String>, Optional<String>> guardedCode = new HashMap<>();
  private final Map<ObjectId, Set<String>> runners = new HashMap<>();

  Bodies(Workload workload) {
    this.workload = workload;
    model = workload.model();
    for (SecuredObject object : model.snapshot().objects()) {
      if (!object.system() && object.routine() != null) {
        indexRoutine(object, object.routine());
      } else if (!object.system() && object.relation() != null) {
        indexRelation(object, object.relation());
      }
    }
    unreadDefiners.forEach((owner, routine) -> runningUnreadCode.put(owner, routine.toString()));
    runningUnreadCode
        .keySet()
        .removeIf(role -> model.findRole(role).filter(RoleEntry::ordinary).isEmpty());
  }

  private void indexRoutine(SecuredObject routine, RoutineDetails details) {
    RoutineBehavior body = details.behavior();
    if (body != null) {
      body.uses().forEach(use -> note(use.object(), routine));
      body.writes().forEach(write -> note(write.table(), routine));
    }
    if (details.securityDefiner()) {
      definers.putIfAbsent(routine.owner(), routine.id());
      if (isUnread(details)) {
        unreadDefiners.putIfAbsent(routine.owner(), routine.id());
      }
    } else if (isUnreadInvoker(routine.id())) {
      routine
          .acl()
          .forEach(
              entry -> runningUnreadCode.putIfAbsent(entry.grantee(), routine.id().toString()));
    }
  }

  private void indexRelation(SecuredObject relation, RelationDetails details) {
    if (details.form() == RelationDetails.Form.MATERIALIZED_VIEW) {
      details.reads().forEach(read -> note(read.table(), relation));
    }
    for (Clause clause : Workload.clauses(relation)) {
      for (Use use : clause.uses()) {
        if (invoker(use.object()).isPresent()) {
          hooks
              .computeIfAbsent(use.object(), key -> new ArrayList<>())
              .add(new Hook(relation, clause, use.object()));
        }
        if (isUnreadInvoker(use.object())) {
          workload.granted(relation).stream()
              .filter(
                  work ->
                      clause.commands().isEmpty()
                          || clause.commands().contains(work.command().sqlName()))
              .forEach(work -> runningUnreadCode.putIfAbsent(work.role(), use.object().toString()));
        }
      }
    }
  }

  private void note(ObjectId used, SecuredObject user) {
    users
        .computeIfAbsent(
            used.withoutColumn(), key -> new TreeSet<>(Comparator.comparing(SecuredObject::id)))
        .add(user);
  }

  private static boolean isUnread(RoutineDetails routine) {
    return routine.behavior() == null || !routine.behavior().unfollowed().isEmpty();
  }

  private Optional<RoutineDetails> invoker(ObjectId id) {
    return model
        .findObject(id)
        .filter(object -> !object.system() && object.extension() == null)
        .filter(object -> !("auth".equals(id.schema()) && TOKEN_READERS.contains(id.name())))
        .map(SecuredObject::routine)
        .filter(routine -> !routine.securityDefiner());
  }

  /** Whether it is a routine that runs with its caller's rights, and may need anything. */
  public boolean isUnreadInvoker(ObjectId id) {
    return id.kind() == ObjectKind.ROUTINE && invoker(id).filter(Bodies::isUnread).isPresent();
  }

  /** One of the SECURITY DEFINER routines that run as a role. */
  public Optional<ObjectId> definerOf(String role) {
    return Optional.ofNullable(definers.get(role));
  }

  /** One of those whose body could not be followed. */
  public Optional<ObjectId> unreadDefinerOf(String role) {
    return Optional.ofNullable(unreadDefiners.get(role));
  }

  /** The roles with whose rights an unread body runs, each with one such routine. */
  public Map<String, String> runningUnreadCode() {
    return runningUnreadCode;
  }

  /**
   * Names work that policies let a role do, and that runs an unread routine which may need a
   * command on some other table. Only a trigger is expected to write.
   */
  public Optional<String> guardedCodeOf(String role, String command) {
    return guardedCode.computeIfAbsent(
        List.of(role, command),
        key ->
            hooks.values().stream()
                .flatMap(List::stream)
                .filter(
                    hook ->
                        isUnreadInvoker(hook.routine())
                            && Objects.requireNonNull(hook.relation().relation()).rowSecurity())
                .filter(
                    hook -> hook.clause().kind() == Clause.Kind.TRIGGER || command.equals("SELECT"))
                .flatMap(
                    hook ->
                        workload.granted(hook.relation()).stream()
                            .filter(
                                work ->
                                    work.role().equals(role)
                                        && workload.answer(work).allowed()
                                        && runs(work, hook))
                            .map(
                                work ->
                                    work + ", if the body of " + hook.routine() + " needs this"))
                .findFirst());
  }

  /** Of what a statement calls, only a trigger's routine is not checked for EXECUTE. */
  private boolean runs(Work work, Hook hook) {
    return hook.clause().kind() == Clause.Kind.TRIGGER
        ? hook.clause().commands().contains(work.command().sqlName())
        : workload.answer(work).requirements().stream()
            .anyMatch(need -> need.object().equals(hook.routine()));
  }

  /** Whether some body uses an object. */
  public boolean uses(ObjectId id) {
    return users.containsKey(id);
  }

  /**
   * What bodies do on a relation, and what is read there to refresh a view, each with who does it.
   */
  public Map<Work, ObjectId> workOn(ObjectId relation) {
    return workOn(relation, this::runners);
  }

  private Map<Work, ObjectId> workOn(
      ObjectId relation, Function<SecuredObject, Set<String>> runnersOf) {
    Map<Work, ObjectId> found = new LinkedHashMap<>();
    for (SecuredObject user : users.getOrDefault(relation, Set.of())) {
      for (String role : runnersOf.apply(user)) {
        work(user, role)
            .filter(work -> work.object().withoutColumn().equals(relation))
            .forEach(work -> found.putIfAbsent(work, user.id()));
      }
    }
    return found;
  }

  /** What a routine and those that it calls do on relations, if a role calls it. */
  public List<Work> workOf(ObjectId routine, String role) {
    List<Work> all = new ArrayList<>();
    follow(routine, role, new HashSet<>(), all);
    return all;
  }

  private void follow(ObjectId id, String caller, Set<List<Object>> seen, List<Work> all) {
    SecuredObject routine = model.findObject(id).orElse(null);
    RoutineDetails details = routine == null ? null : routine.routine();
    if (routine == null
        || details == null
        || details.behavior() == null
        || !seen.add(List.of(id, caller))) {
      return;
    }
    String role = details.securityDefiner() ? routine.owner() : caller;
    if (workload.logins().isChecked(role)) {
      work(routine, role).forEach(all::add);
    }
    details.behavior().uses().forEach(use -> follow(use.object(), role, seen, all));
  }

  private Stream<Work> work(SecuredObject user, String role) {
    RoutineBehavior body = user.routine() == null ? null : user.routine().behavior();
    if (user.relation() != null) {
      return user.relation().reads().stream()
          .flatMap(read -> work(role, "SELECT", read.table(), read.columns()));
    } else if (body == null) {
      return Stream.empty();
    }
    return Stream.concat(
            body.uses().stream()
                .filter(
                    use ->
                        use.object().kind() == ObjectKind.TABLE
                            && use.action() != Use.Action.UNKNOWN)
                .flatMap(
                    use ->
                        Stream.concat(
                            work(role, "SELECT", use.object(), use.columns()),
                            use.action() == Use.Action.LOCK
                                ? work(role, "UPDATE", use.object(), List.of())
                                : Stream.empty())),
            body.writes().stream()
                .flatMap(write -> work(role, write.command(), write.table(), write.columns())))
        .distinct();
  }

  /** On the whole table, unless the role's grants are on columns. */
  private Stream<Work> work(String role, String privilege, ObjectId table, List<String> named) {
    SecuredObject relation = model.findObject(table).orElse(null);
    if (relation == null
        || !(ObjectKind.TABLE.findPrivilege(privilege).orElse(null)
            instanceof TablePrivilege command)) {
      return Stream.empty();
    }
    List<ObjectId> columns =
        model.has(role, command, table) || !model.privileges(ObjectKind.COLUMN).contains(privilege)
            ? List.of()
            : workload.withColumns(relation).stream()
                .map(SecuredObject::id)
                .filter(
                    id ->
                        id.column() != null
                            && (named.isEmpty() || named.contains(id.column()))
                            && model.has(role, command, id))
                .toList();
    return (columns.isEmpty() ? Stream.of(table) : columns.stream())
        .map(id -> new Work(role, command, id));
  }

  /** The calls that bodies make of a routine, or of a sequence's functions. */
  public List<Call> callsOf(ObjectId id) {
    List<Call> calls = new ArrayList<>();
    for (SecuredObject user : users.getOrDefault(id, Set.of())) {
      RoutineBehavior body = user.routine() == null ? null : user.routine().behavior();
      for (Use use : body == null ? List.<Use>of() : body.uses()) {
        String privilege =
            switch (use.action()) {
              case CALL -> "EXECUTE";
              case NEXTVAL, CURRVAL -> "USAGE";
              case SETVAL -> "UPDATE";
              case SCAN, READ -> "SELECT";
              default -> null;
            };
        if (privilege != null && use.object().equals(id)) {
          runners(user).forEach(role -> calls.add(new Call(role, privilege, user.id())));
        }
      }
    }
    return calls;
  }

  private Set<String> runners(SecuredObject user) {
    Set<String> known = runners.get(user.id());
    if (known == null) {
      known = runners(user, new HashSet<>());
      runners.put(user.id(), known);
    }
    return known;
  }

  /**
   * The roles with whose rights a body runs. A stranger that only calls it is none of them: the
   * routine then shows it just what a finding may take away.
   */
  private Set<String> runners(SecuredObject user, Set<ObjectId> seen) {
    Set<String> roles = new TreeSet<>();
    if (user.routine() == null || user.routine().securityDefiner()) {
      roles.add(user.owner());
    } else if (seen.add(user.id())) {
      user.acl().stream()
          .map(AclEntry::grantee)
          .filter(role -> !workload.logins().isStranger(role))
          .forEach(roles::add);
      users
          .getOrDefault(user.id(), Set.of())
          .forEach(caller -> roles.addAll(runners(caller, seen)));
      for (Hook hook : hooks.getOrDefault(user.id(), List.of())) {
        Stream.concat(Stream.of(hook.relation()), workload.above(hook.relation().id()).stream())
            .flatMap(
                each ->
                    Stream.concat(
                        workload.granted(each).stream(),
                        workOn(each.id(), inner -> runners(inner, seen)).keySet().stream()))
            .toList()
            .forEach(
                work -> {
                  if (!roles.contains(work.role()) && runs(work, hook)) {
                    roles.add(work.role());
                  }
                });
      }
    }
    roles.removeIf(role -> !workload.logins().isChecked(role));
    return roles;
  }
}
