package io.github.pgintrospect.testkit;

import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ExtensionContext.Namespace;
import org.junit.jupiter.api.extension.ExtensionContext.Store;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolutionException;
import org.junit.jupiter.api.extension.ParameterResolver;

/**
 * Supplies {@link Database} parameters from one server per JVM. A test and its {@code BeforeEach}
 * methods get one new database. If a {@code BeforeAll} method asks for one, the class shares it.
 */
public final class PostgresExtension implements ParameterResolver {
  private static final Namespace NAMESPACE = Namespace.create(PostgresExtension.class);

  @Override
  public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
    return parameter.getParameter().getType() == Database.class;
  }

  @Override
  public Database resolveParameter(ParameterContext parameter, ExtensionContext context) {
    try {
      Store store = context.getStore(NAMESPACE);
      Database database = store.get(Database.class, Database.class);
      if (database == null) {
        database = server(context.getRoot().getStore(NAMESPACE)).createDatabase();
        store.put(Database.class, database);
      }
      return database;
    } catch (IOException | SQLException e) {
      throw new ParameterResolutionException("The embedded PostgreSQL is not available", e);
    }
  }

  private static PostgresServer server(Store store) throws IOException, SQLException {
    PostgresServer server = store.get(PostgresServer.class, PostgresServer.class);
    if (server == null) {
      server = PostgresServer.startInMemory();
      requireVersionOfTheBuild(server);
      store.put(PostgresServer.class, server);
    }
    return server;
  }

  private static void requireVersionOfTheBuild(PostgresServer server) throws SQLException {
    String wanted = System.getProperty("postgres.version");
    try (Connection connection = server.connect()) {
      int major = connection.getMetaData().getDatabaseMajorVersion();
      if (wanted != null && !wanted.startsWith(major + ".")) {
        throw new SQLException("The build asks for " + wanted + ", but " + major + " started");
      }
    }
  }
}
