package io.github.pgintrospect.audit.internal.rule.escalation;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.OpenGrants;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.rule.Uses;

/**
 * The remedy is commented out unless the needs of the role are given, and leave the routine out.
 */
public final class UntrustedDefiner extends Rule {
  public UntrustedDefiner() {
    super(
        "untrusted-definer", Severity.HIGH, "An untrusted role can run a SECURITY DEFINER routine");
  }

  @Override
  protected void check(Inspection in) {
    in.eachDefiner(
        (routine, details) -> {
          Uses uses =
              in.heldByUntrusted(routine, DefinerPublic.EXECUTE)
                  .where(row -> !row.role().equals(routine.owner()))
                  .usable();
          // What PUBLIC can run is reported as that.
          if (!uses.isEmpty()
              && OpenGrants.toPublic(in, routine, DefinerPublic.EXECUTE).isEmpty()) {
            String owner = SqlText.name(routine.owner());
            boolean runs =
                uses.rows().stream().anyMatch(row -> in.runners.couldUse(row.role(), routine));
            in.problems.add(
                routine,
                new Problem(
                    runs ? Severity.HIGH : Severity.LOW,
                    uses.roles(),
                    !runs
                        ? "An untrusted role has EXECUTE on it, but only a trigger can run it, and that role can make none."
                        : "An untrusted role can run it with the rights of "
                            + owner
                            + ", so only its body keeps strangers from what that role can do.",
                    uses.path(),
                    Remedy.advice(
                            "Keep it from strangers, or accept this once its body is reviewed")
                        .and(DefinerPublic.remedy(in, routine))));
          }
        });
  }
}
