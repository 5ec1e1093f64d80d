package io.github.pgintrospect.audit.internal.rule.escalation;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoutineBehavior;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.text.Words;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/** The remedy is advice, since the body has to change. */
public final class DefinerComputedSql extends Rule {
  public DefinerComputedSql() {
    super("definer-computed-sql", Severity.HIGH, "A SECURITY DEFINER routine runs computed SQL");
  }

  @Override
  protected void check(Inspection in) {
    in.eachDefiner(
        (routine, details) -> {
          Set<String> callers = callers(in, routine, RoutineBehavior.Trait.COMPUTED_SQL);
          if (!callers.isEmpty()) {
            boolean open = has(routine, RoutineBehavior.Trait.ARGUMENT_IN_SQL);
            in.problems.add(
                routine,
                new Problem(
                    open ? Severity.HIGH : Severity.INFO,
                    callers,
                    (open
                            ? "It puts an argument into SQL without quoting it, so a caller can run statements of its own with the rights of "
                            : "It runs computed SQL, though none of its own statements has an unquoted argument, with the rights of ")
                        + SqlText.name(routine.owner())
                        + ".",
                    List.of(Words.roles(callers) + " can run " + routine.id()),
                    Remedy.advice(
                        "In "
                            + routine.id()
                            + (open
                                ? ", pass values with USING and names with format's %I"
                                : ", check which objects a caller can have it name"))));
          }
        });
  }

  /** The logins without its owner's rights that can run a routine, if what it runs has a trait. */
  static Set<String> callers(Inspection in, SecuredObject routine, RoutineBehavior.Trait trait) {
    return runs(in, routine, trait, new HashSet<>()) ? in.runners.all(routine) : Set.of();
  }

  /** What a definer calls runs with the same rights, unless that is a definer too. */
  private static boolean runs(
      Inspection in, SecuredObject routine, RoutineBehavior.Trait trait, Set<ObjectId> seen) {
    RoutineBehavior body = Objects.requireNonNull(routine.routine()).behavior();
    return body != null
        && (body.traits().contains(trait)
            || body.uses().stream()
                .filter(use -> use.action() == Use.Action.RUN && seen.add(use.object()))
                .flatMap(use -> in.model.findObject(use.object()).stream())
                .filter(callee -> callee.routine() != null && !callee.routine().securityDefiner())
                .anyMatch(callee -> runs(in, callee, trait, seen)));
  }

  private static boolean has(SecuredObject routine, RoutineBehavior.Trait trait) {
    RoutineBehavior body = Objects.requireNonNull(routine.routine()).behavior();
    return body != null && body.traits().contains(trait);
  }
}
