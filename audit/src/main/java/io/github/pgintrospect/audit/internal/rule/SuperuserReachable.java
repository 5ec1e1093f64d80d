package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.audit.Severity;

final class SuperuserReachable extends Rule {
  SuperuserReachable() {
    super("superuser-reachable", Severity.HIGH, "A login can become a superuser");
  }

  @Override
  void check(Inspection in) {
    in.escalations(
        in.escalation::toSuperuser,
        roles ->
            "This login is no superuser, but it can become "
                + roles
                + " and then pass every check.");
  }
}
