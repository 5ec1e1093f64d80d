package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.audit.Severity;

final class ServerAccess extends Rule {
  ServerAccess() {
    super("server-access", Severity.HIGH, "A login can use the server's files or run programs");
  }

  @Override
  void check(Inspection in) {
    in.escalations(
        Severity.HIGH,
        in.escalation::toServerRoles,
        roles ->
            "This login can get the rights of "
                + roles
                + ". They act as the server's operating system account, which no privilege in"
                + " the database restrains.");
  }
}
