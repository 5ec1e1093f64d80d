package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Words;
import java.util.List;

final class SuperuserReachable extends Rule {
  SuperuserReachable() {
    super("superuser-reachable", Severity.HIGH, "A login can become a superuser");
  }

  @Override
  void check(Inspection in) {
    for (RoleEntry login : in.logins.all()) {
      Escalation.Reach reach = in.escalation.toSuperuser(login.name());
      if (!reach.roles().isEmpty()) {
        in.problems.addRole(
            login.name(),
            new Problem(
                Severity.HIGH,
                List.of(login.name()),
                "This login is no superuser, but it can become %s and then pass every check."
                    .formatted(Words.roles(reach.roles())),
                reach.path(),
                reach.remedy()));
      }
    }
  }
}
