package io.github.pgintrospect.testkit;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/**
 * A database of one test. Closing it closes the connections that it handed out, and drops the
 * database and every role made since it was.
 */
public final class Database implements AutoCloseable {
  private static final String ROLES = "SELECT quote_ident(rolname) FROM pg_roles";

  private final PostgresServer server;
  private final String name;
  private final int major;
  private final List<String> earlierRoles;
  private final Queue<Connection> connections = new ConcurrentLinkedQueue<>();

  Database(PostgresServer server, String name, String options) throws SQLException {
    this.server = server;
    this.name = name;
    try (Connection admin = server.connect()) {
      major = admin.getMetaData().getDatabaseMajorVersion();
      String quickly = major >= 15 ? " STRATEGY FILE_COPY " : " ";
      Sql.execute(admin, "CREATE DATABASE " + name + quickly + options);
      earlierRoles = Sql.column(admin, ROLES);
    }
  }

  public PostgresServer server() {
    return server;
  }

  public String name() {
    return name;
  }

  /** The server's major version, such as 18. */
  public int major() {
    return major;
  }

  /** The plain pgjdbc URL, with no query string. */
  public String url() {
    return server.url(name);
  }

  /** The drop-in URL, with no query string. */
  public String wrappedUrl() {
    return url().replace("jdbc:", "jdbc:pgintrospect:");
  }

  /** A plain pgjdbc connection of the superuser {@code postgres}. */
  public Connection connect() throws SQLException {
    return connectAs("postgres");
  }

  /** A plain pgjdbc connection of a role, with properties written {@code name=value}. */
  public Connection connectAs(String role, String... properties) throws SQLException {
    return open(url(), role, properties);
  }

  /** A connection of the superuser through the drop-in URL. Needs the driver module. */
  public Connection connectWrapped(String... properties) throws SQLException {
    return connectWrappedAs("postgres", properties);
  }

  /** A connection of a role through the drop-in URL. Needs the driver module. */
  public Connection connectWrappedAs(String role, String... properties) throws SQLException {
    return open(wrappedUrl(), role, properties);
  }

  private Connection open(String url, String role, String... properties) throws SQLException {
    Properties info = new Properties();
    info.setProperty("user", role);
    for (String property : properties) {
      String[] pair = property.split("=", 2);
      info.setProperty(pair[0], pair[1]);
    }
    Connection connection = DriverManager.getConnection(url, info);
    connections.add(connection);
    return connection;
  }

  /** Runs statements as the superuser, on a connection of their own. */
  public void execute(String sql) throws SQLException {
    try (Connection admin = connect()) {
      Sql.execute(admin, sql);
    }
  }

  /** Ends the sessions in this database and drops it, from a connection to another. */
  public void drop(Connection admin) throws SQLException {
    if (major >= 13) {
      Sql.execute(admin, "DROP DATABASE IF EXISTS " + name + " WITH (FORCE)");
      return;
    }
    String sessions = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = ?";
    if (!Sql.column(admin, "SELECT 1 FROM pg_database WHERE datname = ?", name).isEmpty()) {
      // A pool would connect again at once.
      Sql.execute(admin, "ALTER DATABASE " + name + " ALLOW_CONNECTIONS false");
      Sql.column(admin, sessions, name);
      Sql.execute(admin, "DROP DATABASE " + name);
    }
  }

  @Override
  public void close() throws SQLException {
    for (Connection connection : connections) {
      connection.abort(Runnable::run);
    }
    try (Connection admin = server.connect()) {
      drop(admin);
      List<String> roles = new ArrayList<>(Sql.column(admin, ROLES));
      roles.removeAll(earlierRoles);
      if (roles.isEmpty()) {
        return;
      }
      if (major >= 16) {
        // A membership depends on its grantor from 16, and DROP ROLE does not cascade.
        for (String revoke :
            Sql.column(
                admin,
                """
                SELECT format('REVOKE %s FROM %s GRANTED BY %s CASCADE',
                              roleid::regrole, member::regrole, grantor::regrole)
                FROM pg_auth_members
                WHERE grantor::regrole::text = ANY (?)
                ORDER BY oid DESC
                """,
                (Object) roles.toArray(String[]::new))) {
          Sql.execute(admin, revoke);
        }
      }
      String list = String.join(", ", roles);
      Sql.execute(admin, "DROP OWNED BY " + list + " CASCADE; DROP ROLE " + list);
    }
  }
}
