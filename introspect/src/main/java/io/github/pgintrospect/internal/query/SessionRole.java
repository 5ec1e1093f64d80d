package io.github.pgintrospect.internal.query;

import java.sql.SQLException;
import java.util.List;
import org.postgresql.core.BaseConnection;

/** A session's current role, and its search path as it was set. */
public record SessionRole(String role, String path) {
  /** SHOW needs no privilege and takes no snapshot, so even a transaction's first may follow it. */
  public static SessionRole of(Catalog catalog, BaseConnection connection) throws SQLException {
    return catalog.exclusively(
        held -> {
          Exchange exchange = new Exchange(connection);
          exchange.send(List.of("SHOW role", "SHOW session_authorization", "SHOW search_path"));
          String role = exchange.rows(0).one().text("role");
          return new SessionRole(
              role.equals("none") ? exchange.rows(1).one().text("session_authorization") : role,
              exchange.rows(2).one().text("search_path"));
        });
  }
}
