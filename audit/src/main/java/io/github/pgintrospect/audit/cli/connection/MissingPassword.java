package io.github.pgintrospect.audit.cli.connection;

import org.jspecify.annotations.Nullable;
import org.postgresql.plugin.AuthenticationPlugin;
import org.postgresql.plugin.AuthenticationRequestType;
import org.postgresql.util.PSQLException;
import org.postgresql.util.PSQLState;

/**
 * Stands in for a password, to learn whether the server wants one. The SQLSTATE would not tell:
 * pgjdbc gives the same to a server that lacks TLS.
 */
public final class MissingPassword implements AuthenticationPlugin {
  @Override
  public char @Nullable [] getPassword(AuthenticationRequestType type) throws PSQLException {
    if (type == AuthenticationRequestType.GSS) {
      return null; // A Kerberos ticket may do.
    }
    Attempt.current().wantedPassword = true;
    throw new PSQLException(
        "the server wants a password; give it in PGPASSWORD or ~/.pgpass, or use -W",
        PSQLState.CONNECTION_REJECTED);
  }
}
