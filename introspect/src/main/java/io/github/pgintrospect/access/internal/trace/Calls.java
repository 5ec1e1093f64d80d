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
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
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

  /** A trigger that waits for the commit, and so outlasts the routine that set it off. */
  private record Waiting(Call call, Reach reach) {}

  private final Trace trace;

  /** Each with the way to it. */
  private final Map<Waiting, String> waiting = new LinkedHashMap<>();

  /** The role of the outermost statement. */
  final String user;

  /** For the outermost statement and all beneath it. A call has null while it is under way. */
  private final Map<List<Object>, @Nullable Trace> followed;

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
    List<Object> key = List.of(call, Set.copyOf(trace.modes));
    if (body == null) {
      return false;
    } else if (!followed.containsKey(key)) {
      followed.put(key, null);
      followed.put(key, part(step, body.operations()));
    }
    Trace inner = followed.get(key);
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

  private static List<Clause> firing(
      Relation table, TablePrivilege command, Collection<String> changed) {
    return table.clauses(Clause.Kind.TRIGGER).stream()
        .filter(clause -> clause.commands().contains(command.sqlName()))
        .filter(
            clause ->
                command != TablePrivilege.UPDATE
                    || clause.columns().isEmpty()
                    || !Collections.disjoint(changed, clause.columns()))
        .toList();
  }

  /** The last use of a trigger is its routine, and the others are those of its WHEN clause. */
  private Call call(Step step, Relation table, Clause trigger, TablePrivilege command) {
    return call(
        step,
        trigger.uses().get(trigger.uses().size() - 1).object(),
        new Firing(table.id(), trigger.name(), command.sqlName()));
  }

  private @Nullable Body body(Call trigger) {
    return trigger.object().kind() == ObjectKind.ROUTINE ? trace.bodies.of(trigger) : null;
  }

  private boolean isSuspended(@Nullable Body body) {
    return trace.modes.contains(Operation.Mode.REPLICA)
        && body != null
        && !body.traits().contains(Trait.ALWAYS);
  }

  /** The first trigger that keeps the command from every row, as a soft delete does. */
  Optional<String> skipping(
      Step step, Relation table, TablePrivilege command, Collection<String> changed) {
    return firing(table, command, changed).stream()
        .filter(
            clause -> {
              Body body =
                  step.reach() == Reach.NEVER ? null : body(call(step, table, clause, command));
              return body != null
                  && !isSuspended(body)
                  && body.operations().contains(Operation.Ending.RETURNS_NULL)
                  && body.traits().contains(Trait.FOR_EACH_ROW)
                  && Collections.disjoint(body.traits(), Set.of(Trait.AFTER, Trait.CONDITIONAL));
            })
        .map(Clause::name)
        .min(Comparator.naturalOrder());
  }

  /** Firing a trigger takes no EXECUTE. */
  void triggers(
      Step outer,
      Relation table,
      TablePrivilege command,
      Collection<String> changed,
      Occasion occasion) {
    if (outer.reach() == Reach.NEVER) {
      return;
    }
    Optional<String> last = skipping(outer, table, command, changed);
    for (Clause clause : firing(table, command, changed)) {
      List<Use> uses = clause.uses();
      ObjectId routine = uses.get(uses.size() - 1).object();
      String name = SqlText.name(clause.name()) + " on " + table.id();
      Step step = outer.as(outer.current()).because("for trigger " + name);
      Body body = body(call(step, table, clause, command));
      Set<Trait> traits = body == null ? Set.of(Trait.FOR_EACH_ROW) : body.traits();
      boolean perRow = traits.contains(Trait.FOR_EACH_ROW);
      // Each partition has a copy of its parent's trigger.
      boolean copy =
          !fired.add(List.of(step.current(), clause.name(), routine, command))
              && table.object().parent() != null;
      boolean after = traits.contains(Trait.AFTER);
      boolean skipped = last.isPresent() && (after || clause.name().compareTo(last.get()) > 0);
      if (copy || isSuspended(body) || (perRow ? skipped : !occasion.direct)) {
        continue;
      }
      if (perRow && !occasion.sure && (after || command != TablePrivilege.INSERT)) {
        step = step.atMost(Reach.BRANCH);
      }
      trace.reads.follow(step, uses.subList(0, uses.size() - 1));
      if (traits.contains(Trait.DEFERRED) && trace.nested) {
        Reach limit = traits.contains(Trait.CONDITIONAL) ? Reach.BRANCH : Reach.ALWAYS;
        waiting.putIfAbsent(
            new Waiting(call(step, table, clause, command), step.reach().atMost(limit)),
            step.purpose());
        continue;
      } else if (after && !Feature.TRIGGER_KEEPS_ROLE.isIn(trace.model.snapshot().serverMajor())) {
        // It waits for the end of the statement, when a foreign key's owner no longer acts.
        step = step.as(trace.role);
      }
      trace.runs.add(new Trace.Run(step.current(), routine, true));
      if (body == null
          || !enter(
              traits.contains(Trait.CONDITIONAL) ? step.atMost(Reach.BRANCH) : step,
              call(step, table, clause, command))) {
        trace.caveat(
            step,
            "Trigger %s runs %s, and what that needs was not checked."
                .formatted(name, describe(routine, "")));
      }
    }
  }

  /** Takes over the triggers that a part leaves waiting. */
  void await(Step step, Calls part) {
    part.waiting.forEach(
        (each, way) ->
            waiting.putIfAbsent(
                new Waiting(each.call, each.reach.atMost(step.reach())), step.wayTo(way)));
  }

  /** Fires the waiting triggers, and those that they leave waiting in turn. */
  void settle(Step now) {
    boolean keepsRole = Feature.TRIGGER_KEEPS_ROLE.isIn(trace.model.snapshot().serverMajor());
    for (int i = 0; i < waiting.size(); i++) {
      Waiting each = List.copyOf(waiting.keySet()).get(i);
      Step step =
          now.as(keepsRole ? each.call.role() : now.current())
              .atMost(each.reach)
              .because(waiting.getOrDefault(each, ""));
      trace.runs.add(new Trace.Run(step.current(), each.call.object(), true));
      enter(step, call(step, each.call.object(), each.call.firing()));
    }
    waiting.clear();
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
        if (isSuspended(body)) {
          continue;
        }
        if (body == null || !enter(step, call)) {
          unknown = true;
          trace.caveat(step, "What " + name + " needs was not checked.");
        } else {
          replaced |=
              body.traits().contains(Trait.INSTEAD) && !body.traits().contains(Trait.CONDITIONAL);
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
    ways.forEach(way -> trace.modes.retainAll(way.modes));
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
      } else if (need.columns() != null) {
        // A privilege that each way needs on columns of its own is needed on some column.
        Need any = onAnyColumn(need);
        if (checks.stream()
            .allMatch(
                each -> each.stream().map(Calls::onAnyColumn).anyMatch(any.check()::equals))) {
          trace.add(step, any);
        }
      }
    }
    ways.forEach(way -> trace.add(step.atMost(Reach.BRANCH), way));
  }

  private static Need onAnyColumn(Need need) {
    return new Need(
        need.role(), need.anyOf(), need.object(), List.of(), need.purpose(), need.reach());
  }

  void guard(Step step, Operation.Guarded guarded) {
    Trace block = part(step, guarded.block());
    Trace handler = part(step, guarded.handler());
    trace.modes.retainAll(block.modes);
    if (handler.raises) {
      trace.add(step, block);
      trace.add(step.atMost(Reach.BRANCH), handler);
      return;
    }
    // A handler for denials does not catch a missing name, unless a denial comes before it.
    List<Need> caught = new ArrayList<>();
    for (Need need : block.needs) {
      if (guarded.anyError()
          || !block.searched.contains(need.object())
          || need.reach() == Reach.CAUGHT) {
        caught.add(need);
      } else {
        trace.add(
            new Grants(trace.relations, caught).missing().isEmpty()
                ? step
                : step.atMost(Reach.BRANCH),
            need);
      }
    }
    Grants grants = new Grants(trace.relations, caught);
    boolean denied = !grants.suffice() || !block.obstacles.isEmpty();
    trace.add(
        step.atMost(Reach.CAUGHT)
            .because(step.wayTo("where the handler " + guarded.place() + " catches a denial")),
        block);
    if (!denied) {
      await(step, block.calls);
    }
    if (denied || !guarded.onlyDenials() || !grants.missing().isEmpty()) {
      trace.add(denied ? step : step.atMost(Reach.BRANCH), handler);
    }
  }
}
