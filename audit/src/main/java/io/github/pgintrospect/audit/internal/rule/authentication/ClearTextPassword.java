package io.github.pgintrospect.audit.internal.rule.authentication;

import io.github.pgintrospect.access.Authentication.Storage;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Rule;
import java.util.Set;

public final class ClearTextPassword extends Rule {
  /** The methods for which a client sends the password itself. */
  private static final Set<String> METHODS = Set.of("password", "ldap", "pam", "radius", "bsd");

  public ClearTextPassword() {
    super("clear-text-password", Severity.HIGH, "A password is sent or stored in clear text");
  }

  @Override
  protected void check(Inspection in) {
    for (Entrance entrance : Entrance.of(in, line -> METHODS.contains(line.method()))) {
      boolean own = entrance.line().method().equals("password");
      String advice =
          own
              ? "Replace password in pg_hba.conf by scram-sha-256"
              : "Change the line's type in pg_hba.conf to hostssl";
      if (entrance.remote() && entrance.mayBeUnencrypted()) {
        entrance.report(
            in,
            Severity.MEDIUM,
            "Clients send their password itself and need no encryption, so whoever sees the traffic has it.",
            advice);
      } else if (own) {
        entrance.report(
            in,
            Severity.LOW,
            "Clients send their password itself, so whatever poses as the server gets it.",
            advice);
      }
    }
    StoredPasswords.report(
        in,
        Storage.CLEAR_TEXT,
        Severity.HIGH,
        "This login's password is stored as it was typed, and so is in every backup.");
  }
}
