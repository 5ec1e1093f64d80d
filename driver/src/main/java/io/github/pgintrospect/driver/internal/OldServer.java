package io.github.pgintrospect.driver.internal;

import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.ServerCatalog;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.QueryExecutor;

/** Switches off a property that the server is too old for, so that the application still runs. */
final class OldServer {
  private static final Set<List<Object>> LOGGED = ConcurrentHashMap.newKeySet();

  private OldServer() {}

  /** Logs a no once for each database, however many connections a pool opens. */
  static boolean allows(BaseConnection connection, Feature feature) throws SQLException {
    try {
      new ServerCatalog(connection, connection).require(feature);
      return true;
    } catch (SQLFeatureNotSupportedException e) {
      QueryExecutor server = connection.getQueryExecutor();
      if (LOGGED.add(List.of(feature, server.getHostSpec(), server.getDatabase()))) {
        System.getLogger(OldServer.class.getName())
            .log(System.Logger.Level.WARNING, e.getMessage() + ", so it is switched off");
      }
      return false;
    }
  }
}
