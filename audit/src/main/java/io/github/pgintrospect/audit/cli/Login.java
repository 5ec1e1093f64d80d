package io.github.pgintrospect.audit.cli;

import io.github.pgintrospect.audit.cli.connection.PasswordPrompt;
import io.github.pgintrospect.audit.cli.connection.Server;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** psql's options for where to connect and as whom. A password is asked for at most once. */
final class Login {
  @Option(
      names = {"-h", "--host"},
      paramLabel = "HOST",
      order = 80,
      description = "The server's host, or its socket's directory. Default: PGHOST.")
  @Nullable String host;

  @Option(
      names = {"-p", "--port"},
      paramLabel = "PORT",
      order = 81,
      description = "Default: PGPORT, or 5432.")
  @Nullable String port;

  @Option(
      names = {"-U", "--username"},
      paramLabel = "USER",
      order = 82,
      description = "Default: PGUSER, or your user name.")
  @Nullable String user;

  @Option(
      names = {"-d", "--dbname"},
      paramLabel = "DATABASE",
      order = 83,
      description = "A name, or anything that --url takes. Default: PGDATABASE.")
  @Nullable String database;

  @Option(
      names = "--url",
      paramLabel = "URL",
      order = 84,
      description = "A JDBC URL, a postgresql:// URI or 'host=... dbname=...'.")
  @Nullable String url;

  @Option(
      names = {"-w", "--no-password"},
      order = 85,
      description = "Never ask for a password.")
  boolean neverAsk;

  @Option(
      names = {"-W", "--password"},
      order = 86,
      description = "Ask for the password before connecting.")
  boolean askFirst;

  private final Console console;
  private @Nullable Server server;

  Login(Console console) {
    this.console = console;
  }

  /** Says whether an option names a server, a database or a user. */
  boolean given() {
    return Stream.of(host, port, user, database, url).anyMatch(option -> option != null);
  }

  /** Connects to the database that the options name. */
  Connection connect() throws IOException, SQLException {
    return connect(server().database());
  }

  /** Connects to any database of the same server, with the same options and password. */
  Connection connect(String name) throws IOException, SQLException {
    console.progress("Connecting to " + server().describe(name));
    return server().connect(name, neverAsk ? PasswordPrompt.NOBODY : console::askPassword);
  }

  private Server server() throws IOException {
    if (server == null) {
      if (url != null && database != null) {
        throw new IllegalArgumentException("give either --url or -d, not both");
      }
      if (neverAsk && askFirst) {
        throw new IllegalArgumentException("give either -w or -W, not both");
      }
      boolean plainName = database != null && !Server.isConnectionString(database);
      Map<String, String> options = new HashMap<>();
      options.put("host", host);
      options.put("port", port);
      options.put("user", user);
      options.put("dbname", plainName ? database : null);
      options.values().removeIf(value -> value == null || value.isEmpty());
      String target = database == null || plainName ? url : database;
      server = Server.resolve(target, options, console.environment(), this::warn);
      if (askFirst) {
        server.askFirst(console::askPassword);
      }
    }
    return server;
  }

  private void warn(String message) {
    console.complain("warning: " + message);
  }
}
