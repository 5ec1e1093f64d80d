package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RoutineDetails.Invocation;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.RoutinePrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Who can really make a routine run. For a trigger's routine, EXECUTE alone does not say. */
public final class Runners {
  private final Inspection in;
  private @Nullable Map<ObjectId, Map<SecuredObject, Set<String>>> triggers;

  Runners(Inspection in) {
    this.in = in;
  }

  /** As {@code Running.couldUse}. */
  public boolean couldUse(String role, SecuredObject routine) {
    return in.running.couldUse(role, Objects.requireNonNull(routine.routine()));
  }

  /** The logins without its owner's rights that can call it or attach it, or just PUBLIC. */
  public Set<String> byExecute(SecuredObject routine) {
    Set<String> holders = holders(routine);
    if (holders.contains(Snapshot.PUBLIC) && !couldUse(Snapshot.PUBLIC, routine)) {
      holders =
          in.logins.withoutRightsOf(
              routine.owner(), in.logins.all().stream().map(RoleEntry::name).toList());
    }
    return holders.stream()
        .filter(role -> couldUse(role, routine))
        .collect(Collectors.toCollection(TreeSet::new));
  }

  private Set<String> holders(SecuredObject routine) {
    return in.logins.outsiders(RoutinePrivilege.EXECUTE, routine.id(), routine.owner());
  }

  /** Those, and the ones whose statements fire it, which takes no EXECUTE. */
  public Set<String> all(SecuredObject routine) {
    if (Objects.requireNonNull(routine.routine()).invocation() != Invocation.TRIGGER) {
      // Event triggers are not read, so one that fires for these roles may exist.
      return holders(routine);
    }
    Set<String> roles = byExecute(routine);
    triggers()
        .getOrDefault(routine.id(), Map.of())
        .forEach(
            (table, commands) -> {
              for (SecuredObject part : in.withColumns(table)) {
                commands.stream()
                    .map(TablePrivilege::valueOf)
                    .filter(command -> in.applies(command, part))
                    .forEach(
                        command ->
                            roles.addAll(in.logins.outsiders(command, part.id(), routine.owner())));
              }
            });
    return roles.contains(Snapshot.PUBLIC) ? Set.of(Snapshot.PUBLIC) : roles;
  }

  /** By routine, the tables with a trigger that runs it, and the commands that fire that. */
  private Map<ObjectId, Map<SecuredObject, Set<String>>> triggers() {
    if (triggers == null) {
      triggers = new HashMap<>();
      for (SecuredObject table : in.model.snapshot().objects()) {
        for (Clause clause : Workload.clauses(table)) {
          if (clause.kind() == Clause.Kind.TRIGGER && !clause.uses().isEmpty()) {
            triggers
                .computeIfAbsent(
                    clause.uses().get(clause.uses().size() - 1).object(), any -> new HashMap<>())
                .computeIfAbsent(table, any -> new HashSet<>())
                .addAll(clause.commands());
          }
        }
      }
    }
    return triggers;
  }
}
