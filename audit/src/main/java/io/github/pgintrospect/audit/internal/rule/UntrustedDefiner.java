package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import java.util.List;

/** The remedy is commented out if EXECUTE was granted on purpose, as for a sign-in function. */
final class UntrustedDefiner extends Rule {
  UntrustedDefiner() {
    super(
        "untrusted-definer", Severity.HIGH, "An untrusted role can run a SECURITY DEFINER routine");
  }

  @Override
  void check(Inspection in) {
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
            in.problems.add(
                routine,
                new Problem(
                    Severity.HIGH,
                    uses.roles(),
                    "An untrusted role can run it with the rights of "
                        + owner
                        + ", so only its body keeps strangers from what that role can do.",
                    uses.path(),
                    Remedy.join(
                        List.of(
                            "-- Keep it from strangers, or accept this once its body is reviewed"),
                        DefinerPublic.remedy(in, routine))));
          }
        });
  }
}
