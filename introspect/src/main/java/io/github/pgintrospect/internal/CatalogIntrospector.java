package io.github.pgintrospect.internal;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.Access;
import io.github.pgintrospect.access.internal.CatalogAccess;
import io.github.pgintrospect.definition.Definitions;
import io.github.pgintrospect.definition.internal.CatalogDefinitions;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.ServerCatalog;
import io.github.pgintrospect.object.DatabaseObjects;
import io.github.pgintrospect.object.internal.CatalogDatabaseObjects;
import io.github.pgintrospect.privilege.Privileges;
import io.github.pgintrospect.privilege.internal.CatalogPrivileges;
import io.github.pgintrospect.role.Roles;
import io.github.pgintrospect.role.internal.CatalogRoles;
import io.github.pgintrospect.routine.Routines;
import io.github.pgintrospect.routine.internal.CatalogRoutines;
import io.github.pgintrospect.sequence.Sequences;
import io.github.pgintrospect.sequence.internal.CatalogSequences;
import io.github.pgintrospect.session.Session;
import io.github.pgintrospect.session.internal.CatalogSession;
import io.github.pgintrospect.storage.Storage;
import io.github.pgintrospect.storage.internal.CatalogStorage;
import io.github.pgintrospect.table.Tables;
import io.github.pgintrospect.table.internal.CatalogTables;
import io.github.pgintrospect.transaction.Transactions;
import io.github.pgintrospect.transaction.internal.CatalogTransactions;
import io.github.pgintrospect.type.DataTypes;
import io.github.pgintrospect.type.internal.CatalogDataTypes;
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
  public Privileges privileges() {
    return new CatalogPrivileges(catalog);
  }

  @Override
  public Roles roles() {
    return new CatalogRoles(catalog);
  }

  @Override
  public Session session() {
    return new CatalogSession(catalog);
  }

  @Override
  public DataTypes types() {
    return new CatalogDataTypes(catalog);
  }

  @Override
  public Sequences sequences() {
    return new CatalogSequences(catalog);
  }

  @Override
  public Tables tables() {
    return new CatalogTables(catalog);
  }

  @Override
  public Routines routines() {
    return new CatalogRoutines(catalog);
  }

  @Override
  public Definitions definitions() {
    return new CatalogDefinitions(catalog);
  }

  @Override
  public DatabaseObjects objects() {
    return new CatalogDatabaseObjects(catalog);
  }

  @Override
  public Storage storage() {
    return new CatalogStorage(catalog);
  }

  @Override
  public Transactions transactions() {
    return new CatalogTransactions(catalog);
  }

  @Override
  public Access access() {
    return new CatalogAccess(catalog);
  }

  @Override
  public Introspector fresh() {
    return new CatalogIntrospector(catalog.fresh());
  }
}
