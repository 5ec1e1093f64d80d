package io.github.pgintrospect.internal.query;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Collections;
import java.util.Map;
import java.util.WeakHashMap;
import org.postgresql.core.BaseConnection;

/**
 * How a connection reaches its backend. A pooler such as PgBouncer may give each transaction
 * another one, where a statement's name means nothing, or another client's statement.
 */
enum Route {
  UNKNOWN,
  DIRECT,
  POOLED;

  /** Goes along with a connection's first question. */
  static final String PROBE = "SELECT pg_catalog.pg_backend_pid();";

  private static final Map<BaseConnection, Route> KNOWN =
      Collections.synchronizedMap(new WeakHashMap<>());

  static Route of(BaseConnection connection) {
    return KNOWN.getOrDefault(connection, UNKNOWN);
  }

  /** A pooler makes up the process id that it gives its client at login. */
  static void learn(BaseConnection connection, ResultSet probe) throws SQLException {
    boolean direct = probe.next() && probe.getInt(1) == connection.getBackendPID();
    KNOWN.put(connection, direct ? DIRECT : POOLED);
  }
}
