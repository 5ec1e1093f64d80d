package io.github.pgintrospect.audit.internal.rule.escalation;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import java.util.List;

/**
 * The remedy is commented out if everyday access comes with the membership that it revokes, or if
 * the login gets there by CREATEROLE.
 */
public final class SuperuserReachable extends Rule {
  public SuperuserReachable() {
    super("superuser-reachable", Severity.HIGH, "A login can become a superuser");
  }

  @Override
  protected void check(Inspection in) {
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
                Remedy.of(new SetAttribute(role, Attribute.SUPERUSER, false))
                    .wouldStop("all that it does without a grant")));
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
