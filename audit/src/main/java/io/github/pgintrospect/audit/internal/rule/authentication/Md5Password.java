package io.github.pgintrospect.audit.internal.rule.authentication;

import io.github.pgintrospect.access.Authentication.Storage;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Rule;

public final class Md5Password extends Rule {
  public Md5Password() {
    super("md5-password", Severity.LOW, "A password is stored or accepted as an MD5 hash");
  }

  @Override
  protected void check(Inspection in) {
    // The method md5 uses SCRAM for a password that is stored for it, so the line alone is
    // harmless.
    for (Entrance entrance : Entrance.of(in, line -> line.method().equals("md5"))) {
      entrance.report(
          in,
          Severity.INFO,
          "The server accepts MD5 from any login whose password is stored that way.",
          "Once no password is stored as MD5, replace md5 in pg_hba.conf by scram-sha-256");
    }
    StoredPasswords.report(
        in,
        Storage.MD5,
        Severity.LOW,
        "This login's password is stored as an MD5 hash. That is quick to crack, and the hash itself is enough to log in.");
  }
}
