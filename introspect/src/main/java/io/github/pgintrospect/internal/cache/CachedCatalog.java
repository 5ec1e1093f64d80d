package io.github.pgintrospect.internal.cache;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.ServerCatalog;
import java.sql.SQLException;

/** Answers from the cache where it may, and else from the server. */
public final class CachedCatalog implements Catalog {
  private final ServerCatalog server;
  private final ConnectionCache cache;

  public CachedCatalog(ServerCatalog server, ConnectionCache cache) {
    this.server = server;
    this.cache = cache;
  }

  @Override
  @SuppressWarnings("unchecked") // the query is part of the key
  public <T> T ask(Query<T> query, Object... arguments) throws SQLException {
    if (!query.isCacheable()) {
      return server.ask(query, arguments);
    }
    server.requireOpen();
    Object found = cache.find(query, arguments);
    return found != null ? (T) found : cache.load(server, query, arguments);
  }

  @Override
  public int version() {
    return server.version();
  }

  @Override
  public Catalog fresh() {
    return server;
  }

  @Override
  public Catalog withSetting(String name, String value) {
    return server.withSetting(name, value);
  }

  @Override
  public <T> T exclusively(Work<T> work) throws SQLException {
    return server.exclusively(work);
  }

  @Override
  public <T> T inOneSnapshot(Work<T> work) throws SQLException {
    return server.inOneSnapshot(work);
  }

  @Override
  public boolean inTransaction() {
    return server.inTransaction();
  }
}
