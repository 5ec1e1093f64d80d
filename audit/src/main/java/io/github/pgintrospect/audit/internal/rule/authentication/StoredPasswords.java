package io.github.pgintrospect.audit.internal.rule.authentication;

import io.github.pgintrospect.access.Authentication;
import io.github.pgintrospect.access.Authentication.Storage;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import java.util.List;

/** Reports the logins whose password is stored in a weak way. */
final class StoredPasswords {
  private StoredPasswords() {}

  static void report(Inspection in, Storage storage, Severity severity, String reason) {
    Authentication server = in.model.snapshot().authentication();
    if (server == null || server.passwords() == null) {
      return;
    }
    for (RoleEntry role : in.model.snapshot().roles()) {
      if (role.login() && server.passwords().get(role.name()) == storage) {
        String name = SqlText.name(role.name());
        in.problems.addRole(
            role.name(),
            new Problem(
                severity,
                List.of(role.name()),
                reason,
                List.of("the password of " + name + " is not stored for SCRAM"),
                Remedy.advice(
                    "Set password_encryption to scram-sha-256, and give "
                        + name
                        + " a new password")));
      }
    }
  }
}
