package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SqlText;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Follows a statement into the routines that it runs. Each statement of a body gets a trace of its
 * own, since the server plans it by itself, and what that finds is added to the caller's.
 */
final class Calls {
  private final Trace trace;

  /** For the outermost statement and all beneath it. A call has null while it is under way. */
  private final Map<Bodies.Call, @Nullable Trace> followed;

  Calls(Trace trace, @Nullable Calls outer) {
    this.trace = trace;
    followed = outer == null ? new HashMap<>() : outer.followed;
  }

  /** Takes the trigger and its table in words, or null for a call by name. */
  void run(Step step, ObjectId routine, @Nullable String trigger) {
    if (step.reach() == Reach.NEVER) {
      return;
    }
    trace.runs.add(new Trace.Run(step.current(), routine, trigger != null));
    Bodies.Call call = new Bodies.Call(routine, step.current(), trace.statement.path());
    List<Operation> body = trace.bodies.of(call);
    if (body == null) {
      String owner =
          trace
              .model
              .findObject(routine)
              .filter(object -> object.routine() != null && object.routine().securityDefiner())
              .map(object -> ", as its owner " + SqlText.name(object.owner()))
              .orElse("");
      trace.caveat(
          step,
          trigger == null
              ? "What %s%s needs when it runs was not checked."
                  .formatted(routine.describe(), owner.isEmpty() ? "" : owner + ",")
              : "Trigger %s runs %s%s, and what that needs was not checked."
                  .formatted(trigger, routine.describe(), owner));
      return;
    } else if (!followed.containsKey(call)) {
      followed.put(call, null);
      followed.put(
          call, new Trace(trace, step.as(step.current()), trace.statement.with(body), false));
    }
    Trace inner = followed.get(call);
    if (inner != null) {
      trace.add(trigger == null ? step : step.because("for trigger " + trigger), inner);
    }
  }

  void inside(Step step, Operation.Inside inside) {
    Step there = inside.role() == null ? step : step.as(inside.role());
    trace.add(step.because(inside.place()), new Trace(trace, there, inside.statement(), true));
  }
}
