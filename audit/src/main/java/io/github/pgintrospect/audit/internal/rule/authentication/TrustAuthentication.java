package io.github.pgintrospect.audit.internal.rule.authentication;

import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Rule;

/**
 * Trust on the server's own machine is what initdb and the images for containers set up. It is
 * reported as information, so that it fails no build that tests against such a server.
 */
public final class TrustAuthentication extends Rule {
  public TrustAuthentication() {
    super("trust-authentication", Severity.HIGH, "pg_hba.conf lets clients in without a password");
  }

  @Override
  protected void check(Inspection in) {
    // With verify-full, the certificate must name the role.
    for (Entrance entrance :
        Entrance.of(
            in,
            line ->
                line.method().equals("trust") && !"verify-full".equals(line.clientCertificate()))) {
      boolean certificate = entrance.line().clientCertificate() != null;
      entrance.report(
          in,
          !entrance.remote() ? Severity.INFO : certificate ? Severity.MEDIUM : Severity.HIGH,
          (!entrance.remote()
                  ? "Any user or program on the server's machine"
                  : certificate ? "Anyone with a client certificate" : "Anyone at this address")
              + " can log in by trust, with no password"
              + (entrance.logins().stream().anyMatch(in.logins::isSuperuser)
                  ? ", also as a superuser."
                  : "."),
          "Replace trust in pg_hba.conf by scram-sha-256, or by peer for a local socket");
    }
  }
}
