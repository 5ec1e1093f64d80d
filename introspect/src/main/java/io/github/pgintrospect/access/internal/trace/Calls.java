package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.internal.trace.Bodies.Body;
import io.github.pgintrospect.access.internal.trace.Bodies.Call;
import io.github.pgintrospect.access.internal.trace.Bodies.Firing;
import io.github.pgintrospect.access.internal.trace.Bodies.Trait;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Follows a statement into the routines, triggers and rules that it sets off. Each statement of a
 * body gets a trace of its own, since the server plans it by itself, and what that finds is added
 * to the caller's.
 */
final class Calls {
  /**
   * How a command gets to a table.
   *
   * @param direct false for a partition or a child that it reaches through the parent
   * @param sure false if it is one of several that a row may meet, as in an upsert
   */
  record Occasion(boolean direct, boolean sure) {
    static final Occasion PLAIN = new Occasion(true, true);
  }

  /** What the rules of a table leave of a command. */
  enum Rewritten {
    KEPT,
    /** Its privileges are still checked. */
    REPLACED,
    DROPPED,
    PERHAPS_REPLACED
  }

  private final Trace trace;

  /** The role of the outermost statement. */
  final String user;

  /** For the outermost statement and all beneath it. A call has null while it is under way. */
  private final Map<Call, @Nullable Trace> followed;

  private final Set<List<Object>> fired = new HashSet<>();

  Calls(Trace trace, @Nullable Calls outer) {
    this.trace = trace;
    user = outer == null ? trace.role : outer.user;
    followed = outer == null ? new HashMap<>() : outer.followed;
  }

  private Call call(Step step, ObjectId object, @Nullable Firing firing) {
    return new Call(object, step.current(), trace.statement.path(), firing);
  }

  void run(Step step, ObjectId routine) {
    BuiltIn builtIn = BuiltIn.of(routine);
    if (builtIn != null) {
      new OwnChecks(trace).run(step, routine, builtIn);
    } else if (step.reach() != Reach.NEVER) {
      trace.runs.add(new Trace.Run(step.current(), routine, false));
      Call call = call(step, routine, null);
      if (!enter(step.as(step.current()), call)) {
        trace.caveat(
            step, "What " + describe(routine, ",") + " needs when it runs was not checked.");
      }
    }
  }

  /** Names a routine, and its owner if it runs with that role's rights. */
  private String describe(ObjectId routine, String afterOwner) {
    return routine.describe()
        + trace
            .model
            .findObject(routine)
            .filter(object -> object.routine() != null && object.routine().securityDefiner())
            .map(object -> ", as its owner " + SqlText.name(object.owner()) + afterOwner)
            .orElse("");
  }

  /** Returns whether the body is known. */
  private boolean enter(Step step, Call call) {
    Body body = trace.bodies.of(call);
    if (body == null) {
      return false;
    } else if (!followed.containsKey(call)) {
      followed.put(call, null);
      followed.put(call, part(step, body.operations()));
    }
    Trace inner = followed.get(call);
    if (inner != null) {
      trace.add(step, inner);
    }
    return true;
  }

  private Trace part(Step step, List<Operation> operations) {
    return new Trace(trace, step, trace.statement.with(operations), false);
  }

  void set(Step step, ObjectId setting) {
    if (step.reach() != Reach.NEVER
        && !enter(step, call(step, setting, null))
        && !setting.name().contains(".")) {
      trace.caveat(step, "The right to change the setting " + setting.name() + " was not checked.");
    }
  }

  /** Firing a trigger takes no EXECUTE. */
  void triggers(
      Step outer,
      Relation table,
      TablePrivilege command,
      Collection<String> changed,
      Occasion occasion) {
    for (Clause clause : table.clauses(Clause.Kind.TRIGGER)) {
      if (!clause.commands().contains(command.sqlName())
          || outer.reach() == Reach.NEVER
          || (command == TablePrivilege.UPDATE
              && !clause.columns().isEmpty()
              && Collections.disjoint(changed, clause.columns()))) {
        continue;
      }
      // The last use is the trigger's routine, and the others are those of its WHEN clause.
      List<Use> uses = clause.uses();
      ObjectId routine = uses.get(uses.size() - 1).object();
      String name = SqlText.name(clause.name()) + " on " + table.id();
      Step step = outer.as(outer.current()).because("for trigger " + name);
      Firing firing = new Firing(table.id(), clause.name(), command.sqlName());
      Body body =
          routine.kind() == ObjectKind.ROUTINE
              ? trace.bodies.of(call(step, routine, firing))
              : null;
      Set<Trait> traits = body == null ? Set.of(Trait.FOR_EACH_ROW) : body.traits();
      boolean perRow = traits.contains(Trait.FOR_EACH_ROW);
      // Each partition has a copy of its parent's trigger.
      boolean copy =
          !fired.add(List.of(step.current(), clause.name(), routine, command))
              && table.object().parent() != null;
      if (copy || (!perRow && !occasion.direct)) {
        continue;
      }
      boolean after = traits.contains(Trait.AFTER);
      if (perRow && !occasion.sure && (after || command != TablePrivilege.INSERT)) {
        step = step.atMost(Reach.BRANCH);
      }
      trace.reads.follow(step, uses.subList(0, uses.size() - 1));
      if (after && !Feature.TRIGGER_KEEPS_ROLE.isIn(trace.model.snapshot().serverMajor())) {
        // It waits for the end of the statement, when a foreign key's owner no longer acts.
        step = step.as(trace.role);
      }
      trace.runs.add(new Trace.Run(step.current(), routine, true));
      if (body == null
          || !enter(
              traits.contains(Trait.CONDITIONAL) ? step.atMost(Reach.BRANCH) : step,
              call(step, routine, firing))) {
        trace.caveat(
            step,
            "Trigger %s runs %s, and what that needs was not checked."
                .formatted(name, describe(routine, "")));
      }
    }
  }

  /** A rule's actions use tables as the owner of its own, and routines as the current role. */
  Rewritten rules(Step outer, Relation table, TablePrivilege command) {
    boolean unknown = false;
    boolean replaced = false;
    boolean acts = false;
    for (Clause rule : table.clauses(Clause.Kind.RULE)) {
      if (rule.commands().contains(command.sqlName())) {
        String name = "rule " + SqlText.name(rule.name()) + " on " + table.id();
        Step step = outer.as(outer.current()).readingAs(table.owner()).because("for " + name);
        Call call = call(step, table.id(), new Firing(table.id(), rule.name(), command.sqlName()));
        Body body = trace.bodies.of(call);
        if (body == null || !enter(step, call)) {
          unknown = true;
          trace.caveat(step, "What " + name + " needs was not checked.");
        } else {
          replaced |= body.traits().equals(Set.of(Trait.INSTEAD));
          acts |= !body.operations().isEmpty();
        }
      }
    }
    if (unknown) {
      return table.takesOver(command) ? Rewritten.PERHAPS_REPLACED : Rewritten.KEPT;
    }
    return !replaced ? Rewritten.KEPT : acts ? Rewritten.REPLACED : Rewritten.DROPPED;
  }

  void inside(Step step, Operation.Inside inside) {
    Step there = inside.role() == null ? step : step.as(inside.role());
    trace.add(
        step.because(inside.place()),
        new Trace(trace, there, inside.statement(), true).at(inside.place()));
  }

  void choose(Step step, Operation.Choice choice) {
    List<Trace> ways = choice.ways().stream().map(way -> part(step, way)).toList();
    List<Set<Need>> checks =
        ways.stream()
            .map(
                way ->
                    way.needs.stream()
                        .filter(Need::certain)
                        .map(Need::check)
                        .collect(Collectors.toSet()))
            .toList();
    for (Need need : ways.get(0).needs) {
      if (checks.stream().allMatch(each -> each.contains(need.check()))) {
        trace.add(step, need);
      }
    }
    ways.forEach(way -> trace.add(step.atMost(Reach.BRANCH), way));
  }

  void guard(Step step, Operation.Guarded guarded) {
    Trace block = part(step, guarded.block());
    Grants grants = new Grants(trace.relations, block.needs);
    boolean denied = !grants.suffice() || !block.obstacles.isEmpty();
    trace.add(
        step.atMost(Reach.CAUGHT)
            .because(step.wayTo("where the handler " + guarded.place() + " catches a denial")),
        block);
    if (denied || !guarded.onlyDenials() || !grants.missing().isEmpty()) {
      trace.add(denied ? step : step.atMost(Reach.BRANCH), part(step, guarded.handler()));
    }
  }
}
