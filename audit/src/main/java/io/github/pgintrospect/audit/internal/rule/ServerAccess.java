package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Words;
import java.util.List;

final class ServerAccess extends Rule {
  ServerAccess() {
    super("server-access", Severity.HIGH, "A login can use the server's files or run programs");
  }

  @Override
  void check(Inspection in) {
    for (RoleEntry login : in.logins.all()) {
      Escalation.Reach reach = in.escalation.toServerRoles(login.name());
      if (!reach.roles().isEmpty()) {
        in.problems.addRole(
            login.name(),
            new Problem(
                Severity.HIGH,
                List.of(login.name()),
                "This login can get the rights of "
                    + Words.roles(reach.roles())
                    + ". They act as the server's operating system account, which no privilege in"
                    + " the database restrains.",
                reach.path(),
                reach.remedy()));
      }
    }
  }
}
