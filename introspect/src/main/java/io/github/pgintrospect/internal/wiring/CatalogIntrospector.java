package io.github.pgintrospect.internal.wiring;

import io.github.pgintrospect.CacheStatistics;
import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.Access;
import io.github.pgintrospect.access.internal.CatalogAccess;
import io.github.pgintrospect.definition.Definitions;
import io.github.pgintrospect.definition.internal.CatalogDefinitions;
import io.github.pgintrospect.internal.cache.CachedCatalog;
import io.github.pgintrospect.internal.cache.ConnectionCache;
import io.github.pgintrospect.internal.cache.Servers;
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
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;

/** Hands each family the catalog of one connection. */
public final class CatalogIntrospector implements Introspector {
  private static final String WRAPPERS = "io.github.pgintrospect.driver.internal";

  private final Catalog catalog;
  private final BaseConnection connection;
  private final @Nullable ConnectionCache cache;

  private CatalogIntrospector(
      Catalog catalog, BaseConnection connection, @Nullable ConnectionCache cache) {
    this.catalog = catalog;
    this.connection = connection;
    this.cache = cache;
  }

  /**
   * What to ask whether the driver is beneath a handle. Tomcat's pool does not pass that question
   * on, and finds only the types of the connection that it holds.
   */
  public static Connection beneathPool(Connection handle) throws SQLException {
    return !handle.isWrapperFor(Introspector.class) && handle.isWrapperFor(BaseConnection.class)
        ? handle.unwrap(BaseConnection.class)
        : handle;
  }

  public static Introspector of(Connection handle) throws SQLException {
    if (handle.isClosed()) {
      throw new SQLException("This connection has been closed.", "08003");
    }
    Connection held = beneathPool(handle);
    if (held.isWrapperFor(Introspector.class)
        && held.unwrap(Introspector.class) instanceof CatalogIntrospector own) {
      // The driver's wrapper is closed when its delegate is, so a hit need not ask both.
      boolean wrapper = handle.getClass().getPackageName().equals(WRAPPERS);
      return wrapper ? own : of(handle, own.connection, own.cache);
    }
    return of(handle, pgjdbcOf(handle), null);
  }

  /** Takes the connection as the application holds it, pgjdbc's own beneath it, and its cache. */
  public static Introspector of(
      Connection handle, BaseConnection connection, @Nullable ConnectionCache cache)
      throws SQLException {
    ServerCatalog server = new ServerCatalog(handle, connection);
    server.require(Feature.INTROSPECTION);
    return new CatalogIntrospector(
        cache == null ? server : new CachedCatalog(server, cache), connection, cache);
  }

  /** Finds pgjdbc's connection beneath any wrappers. */
  public static BaseConnection pgjdbcOf(Connection handle) throws SQLException {
    if (!handle.isWrapperFor(BaseConnection.class)) {
      throw new SQLException(
          "pgintrospect needs a pgjdbc connection, but got " + handle.getClass().getName(),
          "08000");
    }
    // Tomcat's pool stops at the driver's wrapper, which is one too.
    return handle.unwrap(BaseConnection.class).unwrap(BaseConnection.class);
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
    return new CatalogIntrospector(catalog.fresh(), connection, cache);
  }

  @Override
  public void invalidate() {
    Servers.publishChange(connection);
  }

  @Override
  public CacheStatistics cacheStatistics() throws SQLException {
    return cache == null ? new CacheStatistics(0, 0, 0, 0) : cache.statistics();
  }
}
