package io.github.pgintrospect.driver.internal;

import io.github.pgintrospect.internal.cache.MetadataCache;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Wrapper;
import java.util.Arrays;
import java.util.ConcurrentModificationException;
import org.jspecify.annotations.Nullable;

/**
 * Serves the calls that read the catalog from the cache, if {@code introspect.cacheMetadata} is on.
 */
public abstract class MetaDataWrapper extends JdbcWrapper implements DatabaseMetaData {
  @Forward final DatabaseMetaData delegate;
  private final ConnectionWrapper connection;

  MetaDataWrapper(ConnectionWrapper connection, DatabaseMetaData delegate) {
    this.connection = connection;
    this.delegate = delegate;
  }

  @Override
  final Wrapper delegate() {
    return delegate;
  }

  final ResultSet wrap(ResultSet result) {
    if (connection.options.recorder() != null) {
      connection.options.recorder().readMetaData();
    }
    return connection.adopt(result);
  }

  /** The first argument, if there is any, is the catalog. */
  private ResultSet cached(MetadataCache.Call call, String method, @Nullable Object... arguments)
      throws SQLException {
    return wrap(
        isCached(arguments.length == 0 ? null : arguments[0])
            ? new MetadataCache(connection.pgjdbc, connection.cache).get(call, method, arguments)
            : call.run());
  }

  /** About another catalog pgjdbc may answer by itself, and then begins no transaction. */
  private boolean isCached(@Nullable Object catalog) throws SQLException {
    return connection.options.cacheMetadata()
        && !connection.isClosed()
        && (catalog == null || catalog.equals(connection.pgjdbc.getCatalog()));
  }

  /** What pgjdbc says of a domain's base type depends on which types it has met so far. */
  private int typesMet() {
    int count = 0;
    try {
      for (var types = connection.pgjdbc.getTypeInfo().getPGTypeOidsWithSQLTypes();
          types.hasNext();
          types.next()) {
        count++;
      }
    } catch (ConcurrentModificationException e) {
      return -1;
    }
    return count;
  }

  @Override
  public Connection getConnection() throws SQLException {
    // Throws where pgjdbc does.
    delegate.getConnection();
    return connection;
  }

  @Override
  public String getURL() throws SQLException {
    String own = delegate.getURL();
    String given = connection.options.url();
    return given == null ? own : given;
  }

  @Override
  public ResultSet getCatalogs() throws SQLException {
    return cached(delegate::getCatalogs, "getCatalogs");
  }

  @Override
  public ResultSet getSchemas() throws SQLException {
    return cached(delegate::getSchemas, "getSchemas");
  }

  @Override
  public ResultSet getSchemas(@Nullable String catalog, @Nullable String schema)
      throws SQLException {
    return cached(() -> delegate.getSchemas(catalog, schema), "getSchemas", catalog, schema);
  }

  @Override
  public ResultSet getTables(
      @Nullable String catalog,
      @Nullable String schema,
      @Nullable String table,
      String @Nullable [] types)
      throws SQLException {
    return cached(
        () -> delegate.getTables(catalog, schema, table, types),
        "getTables",
        catalog,
        schema,
        table,
        types == null ? null : Arrays.asList(types.clone()));
  }

  @Override
  public ResultSet getColumns(
      @Nullable String catalog,
      @Nullable String schema,
      @Nullable String table,
      @Nullable String column)
      throws SQLException {
    return cached(
        () -> delegate.getColumns(catalog, schema, table, column),
        "getColumns",
        catalog,
        schema,
        table,
        column);
  }

  @Override
  public ResultSet getPrimaryKeys(
      @Nullable String catalog, @Nullable String schema, @Nullable String table)
      throws SQLException {
    return cached(
        () -> delegate.getPrimaryKeys(catalog, schema, table),
        "getPrimaryKeys",
        catalog,
        schema,
        table);
  }

  @Override
  public ResultSet getImportedKeys(
      @Nullable String catalog, @Nullable String schema, @Nullable String table)
      throws SQLException {
    return cached(
        () -> delegate.getImportedKeys(catalog, schema, table),
        "getImportedKeys",
        catalog,
        schema,
        table);
  }

  @Override
  public ResultSet getExportedKeys(
      @Nullable String catalog, @Nullable String schema, @Nullable String table)
      throws SQLException {
    return cached(
        () -> delegate.getExportedKeys(catalog, schema, table),
        "getExportedKeys",
        catalog,
        schema,
        table);
  }

  @Override
  public ResultSet getCrossReference(
      @Nullable String catalog,
      @Nullable String schema,
      @Nullable String table,
      @Nullable String toCatalog,
      @Nullable String toSchema,
      @Nullable String toTable)
      throws SQLException {
    MetadataCache.Call call =
        () -> delegate.getCrossReference(catalog, schema, table, toCatalog, toSchema, toTable);
    if (!isCached(toCatalog)) {
      return wrap(call.run());
    }
    return cached(call, "getCrossReference", catalog, schema, table, toCatalog, toSchema, toTable);
  }

  @Override
  public ResultSet getIndexInfo(
      @Nullable String catalog,
      @Nullable String schema,
      @Nullable String table,
      boolean unique,
      boolean approximate)
      throws SQLException {
    return cached(
        () -> delegate.getIndexInfo(catalog, schema, table, unique, approximate),
        "getIndexInfo",
        catalog,
        schema,
        table,
        unique,
        approximate);
  }

  @Override
  public ResultSet getBestRowIdentifier(
      @Nullable String catalog,
      @Nullable String schema,
      @Nullable String table,
      int scope,
      boolean nullable)
      throws SQLException {
    return cached(
        () -> delegate.getBestRowIdentifier(catalog, schema, table, scope, nullable),
        "getBestRowIdentifier",
        catalog,
        schema,
        table,
        scope,
        nullable);
  }

  @Override
  public ResultSet getTablePrivileges(
      @Nullable String catalog, @Nullable String schema, @Nullable String table)
      throws SQLException {
    return cached(
        () -> delegate.getTablePrivileges(catalog, schema, table),
        "getTablePrivileges",
        catalog,
        schema,
        table);
  }

  @Override
  public ResultSet getColumnPrivileges(
      @Nullable String catalog,
      @Nullable String schema,
      @Nullable String table,
      @Nullable String column)
      throws SQLException {
    return cached(
        () -> delegate.getColumnPrivileges(catalog, schema, table, column),
        "getColumnPrivileges",
        catalog,
        schema,
        table,
        column);
  }

  @Override
  public ResultSet getProcedures(
      @Nullable String catalog, @Nullable String schema, @Nullable String name)
      throws SQLException {
    return cached(
        () -> delegate.getProcedures(catalog, schema, name),
        "getProcedures",
        catalog,
        schema,
        name);
  }

  @Override
  public ResultSet getProcedureColumns(
      @Nullable String catalog,
      @Nullable String schema,
      @Nullable String name,
      @Nullable String column)
      throws SQLException {
    return cached(
        () -> delegate.getProcedureColumns(catalog, schema, name, column),
        "getProcedureColumns",
        catalog,
        schema,
        name,
        column);
  }

  @Override
  public ResultSet getFunctions(
      @Nullable String catalog, @Nullable String schema, @Nullable String name)
      throws SQLException {
    return cached(
        () -> delegate.getFunctions(catalog, schema, name), "getFunctions", catalog, schema, name);
  }

  @Override
  public ResultSet getFunctionColumns(
      @Nullable String catalog,
      @Nullable String schema,
      @Nullable String name,
      @Nullable String column)
      throws SQLException {
    return cached(
        () -> delegate.getFunctionColumns(catalog, schema, name, column),
        "getFunctionColumns",
        catalog,
        schema,
        name,
        column);
  }

  @Override
  public ResultSet getUDTs(
      @Nullable String catalog,
      @Nullable String schema,
      @Nullable String name,
      int @Nullable [] types)
      throws SQLException {
    MetadataCache.Call call = () -> delegate.getUDTs(catalog, schema, name, types);
    int met = isCached(catalog) ? typesMet() : -1;
    if (met < 0) {
      return wrap(call.run());
    }
    return cached(call, "getUDTs", catalog, schema, name, Arrays.toString(types), met);
  }

  @Override
  public ResultSet getTypeInfo() throws SQLException {
    return cached(delegate::getTypeInfo, "getTypeInfo");
  }
}
