package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import java.util.List;

/**
 * The remedy is commented out if everyday access comes with the membership that it revokes, or if
 * the login gets there by CREATEROLE.
 */
final class SuperuserReachable extends Rule {
  SuperuserReachable() {
    super("superuser-reachable", Severity.HIGH, "A login can become a superuser");
  }

  @Override
  void check(Inspection in) {
    for (String role : in.untrusted) {
      if (in.logins.isSuperuser(role)) {
        String name = SqlText.name(role);
        in.problems.addRole(
            role,
            new Problem(
                Severity.HIGH,
                List.of(role),
                "This untrusted role is a superuser, and passes every check.",
                List.of(name + " has SUPERUSER"),
                Remedy.wouldStop(
                    "all that it does without a grant",
                    List.of("ALTER ROLE " + name + " NOSUPERUSER"))));
      }
    }
    in.escalations(
        Severity.HIGH,
        in.escalation::toSuperuser,
        roles ->
            "This login is no superuser, but it can become "
                + roles
                + " and then pass every check.");
  }
}
