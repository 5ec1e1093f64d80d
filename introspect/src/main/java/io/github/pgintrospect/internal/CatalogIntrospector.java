package io.github.pgintrospect.internal;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.ServerCatalog;
import java.sql.Connection;
import java.sql.SQLException;
import org.postgresql.core.BaseConnection;

/** Hands each family the catalog of one connection. */
public final class CatalogIntrospector implements Introspector {
  private final Catalog catalog;

  private CatalogIntrospector(Catalog catalog) {
    this.catalog = catalog;
  }

  public static Introspector of(Connection connection) throws SQLException {
    if (connection.isClosed()) {
      throw new SQLException("This connection has been closed.", "08003");
    }
    if (!connection.isWrapperFor(BaseConnection.class)) {
      throw new SQLException(
          "pgintrospect needs a pgjdbc connection, but got " + connection.getClass().getName(),
          "08000");
    }
    Catalog catalog = new ServerCatalog(connection, connection.unwrap(BaseConnection.class));
    catalog.require(Feature.INTROSPECTION);
    return new CatalogIntrospector(catalog);
  }

  @Override
  public Introspector fresh() {
    return new CatalogIntrospector(catalog.fresh());
  }
}
