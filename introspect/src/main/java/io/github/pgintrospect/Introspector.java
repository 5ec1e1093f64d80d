package io.github.pgintrospect;

import io.github.pgintrospect.internal.CatalogIntrospector;
import java.sql.Connection;
import java.sql.SQLException;

/**
 * Typed answers from PostgreSQL's catalog and system information functions, on one connection.
 *
 * <p>Every call leaves the connection as it found it. It opens no transaction, does not abort an
 * open one, changes no setting and advances no sequence. A question about an object or role that
 * does not exist throws {@link SQLException} with the server's SQLState, and one that the server is
 * too old for throws {@link java.sql.SQLFeatureNotSupportedException}.
 *
 * <p>An introspector holds no resource, and is valid while the application holds its connection.
 * Like the interfaces that it returns, it gains methods in later releases and is not for
 * implementing.
 */
public interface Introspector {
  /**
   * Returns the introspector of any pgjdbc connection, pooled or not, with no round trip. Answers
   * are cached only on connections of the pgintrospect driver.
   *
   * @throws SQLException if the connection is closed or is not pgjdbc's, or if the server is older
   *     than PostgreSQL 13
   */
  static Introspector of(Connection connection) throws SQLException {
    return CatalogIntrospector.of(connection);
  }

  /** Returns a view that always asks the server. */
  Introspector fresh();
}
