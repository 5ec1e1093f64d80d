package io.github.pgintrospect.audit.internal.rule.escalation;

import io.github.pgintrospect.access.RoutineBehavior;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.text.Words;
import java.util.List;
import java.util.Set;

/** The remedy is advice, since the body has to change. */
public final class DefinerCurrentUser extends Rule {
  public DefinerCurrentUser() {
    super(
        "definer-current-user",
        Severity.MEDIUM,
        "A SECURITY DEFINER routine takes current_user for its caller");
  }

  @Override
  protected void check(Inspection in) {
    in.eachDefiner(
        (routine, details) -> {
          Set<String> callers =
              DefinerComputedSql.callers(in, routine, RoutineBehavior.Trait.TESTS_CURRENT_USER);
          if (!callers.isEmpty()) {
            in.problems.add(
                routine,
                new Problem(
                    Severity.MEDIUM,
                    callers,
                    "It tests current_user, which inside it is always its owner "
                        + SqlText.name(routine.owner())
                        + ", so the test gives every caller that role's answer.",
                    List.of(Words.roles(callers) + " can run " + routine.id()),
                    Remedy.advice(
                        "In "
                            + routine.id()
                            + ", test session_user, or the user that the gateway names in a setting")));
          }
        });
  }
}
