package io.github.pgintrospect.audit.internal.rule.escalation;

import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Rule;

public final class ServerAccess extends Rule {
  public ServerAccess() {
    super("server-access", Severity.HIGH, "A login can use the server's files or run programs");
  }

  @Override
  protected void check(Inspection in) {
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
