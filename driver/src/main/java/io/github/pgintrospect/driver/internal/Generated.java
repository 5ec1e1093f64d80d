package io.github.pgintrospect.driver.internal;

import io.github.pgintrospect.internal.cache.ConnectionCache;
import io.github.pgintrospect.internal.sql.Effect;
import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;

/** Makes the wrappers. The build replaces each body with a call of a generated constructor. */
@SuppressWarnings("DoNotCallSuggester")
final class Generated {
  private Generated() {}

  static ConnectionWrapper connection(
      Connection delegate,
      BaseConnection pgjdbc,
      ConnectionCache cache,
      ConnectionWrapper.Options options) {
    throw notGenerated();
  }

  static StatementWrapper statement(ConnectionWrapper connection, Statement delegate)
      throws SQLException {
    throw notGenerated();
  }

  static PreparedStatementWrapper prepared(
      ConnectionWrapper connection, PreparedStatement delegate, Effect effect) throws SQLException {
    throw notGenerated();
  }

  static CallableStatementWrapper callable(
      ConnectionWrapper connection, CallableStatement delegate, Effect effect) throws SQLException {
    throw notGenerated();
  }

  static ResultSetWrapper result(
      ConnectionWrapper connection, @Nullable Statement statement, ResultSet delegate) {
    throw notGenerated();
  }

  static MetaDataWrapper metaData(ConnectionWrapper connection, DatabaseMetaData delegate) {
    throw notGenerated();
  }

  private static IllegalStateException notGenerated() {
    return new IllegalStateException("The wrappers are missing; run mvn process-classes");
  }
}
