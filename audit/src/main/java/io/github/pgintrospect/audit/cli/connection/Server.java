package io.github.pgintrospect.audit.cli.connection;

import io.github.pgintrospect.audit.internal.text.Printable;
import java.io.IOException;
import java.net.ConnectException;
import java.net.UnknownHostException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.StringJoiner;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.postgresql.Driver;
import org.postgresql.jdbcurlresolver.PgPassParser;

/** Where to connect and as whom. */
public final class Server {
  private static final String JDBC = "jdbc:postgresql:";
  private static final String PASSWORD_FILE = "org.postgresql.pgpassfile";

  /** pgjdbc logs a URL that it cannot parse. The field keeps the setting from being collected. */
  private static final Logger DRIVER_LOG = Logger.getLogger("org.postgresql");

  private final List<Route> routes;
  private final Properties properties;
  private final @Nullable String passwordFile;

  /** Whether nothing names a host, so that psql would take the machine's socket. */
  private final boolean hostOpen;

  private boolean asked;
  private Optional<String> typed = Optional.empty();

  private Server(
      List<Route> routes, Properties properties, Map<String, String> settings, boolean hostOpen) {
    DRIVER_LOG.setLevel(Level.OFF);
    this.routes = routes;
    this.properties = properties;
    this.passwordFile = settings.get("passfile");
    this.hostOpen = hostOpen;
  }

  /** Tells a URL or {@code keyword=value} pairs from a database's name, as psql does. */
  public static boolean isConnectionString(String text) {
    return text.contains("=") || text.contains("://") || text.startsWith("jdbc:");
  }

  /**
   * Resolves a URL or connection string, then the options, the service and the {@code PG*}
   * variables, without connecting.
   *
   * @param options values by libpq's keywords
   * @throws IllegalArgumentException if they are malformed; the message has no password
   */
  public static Server resolve(
      @Nullable String target, Map<String, String> options, Map<String, String> environment)
      throws IOException {
    String given = target == null ? "postgresql://" : target.strip();
    given = given.replaceFirst("^jdbc:pgintrospect:", "jdbc:");
    Map<String, String> settings = new HashMap<>(options);
    if (given.startsWith(JDBC)) {
      if (options.containsKey("host") || options.containsKey("port")) {
        throw new IllegalArgumentException(
            "a JDBC URL names its own host and port: omit -h and -p");
      }
      Keyword.addDefaults(settings, environment);
      return ofJdbcUrl(given, settings);
    }
    if (given.startsWith("postgresql://") || given.startsWith("postgres://")) {
      settings.putAll(ConnectionUri.parse(given));
    } else if (given.matches("(?s)[\\w.]+\\s*=.*")) {
      settings.putAll(ConnectionString.parse(given));
    } else {
      throw malformed();
    }
    String service = settings.getOrDefault("service", environment.getOrDefault("PGSERVICE", ""));
    if (!service.isEmpty()) {
      ServiceFile.find(service, environment).forEach(settings::putIfAbsent);
    }
    Keyword.addDefaults(settings, environment);
    Properties properties = defaults(settings);
    properties.setProperty(
        "PGDBNAME", settings.getOrDefault("dbname", properties.getProperty("user")));
    boolean hostOpen = !settings.containsKey("host") && !settings.containsKey("hostaddr");
    return new Server(Route.of(settings), properties, settings, hostOpen);
  }

  private static Properties defaults(Map<String, String> settings) {
    Properties defaults = Keyword.toProperties(settings);
    defaults.putIfAbsent("user", System.getProperty("user.name"));
    defaults.putIfAbsent("ApplicationName", "pgintrospect");
    defaults.putIfAbsent("loginTimeout", "30");
    return defaults;
  }

  private static Server ofJdbcUrl(String url, Map<String, String> settings) {
    // Credentials in any other place would come back in a message as a host or database name.
    if (url.split("\\?", 2)[0].matches("(?is).*(@|password=).*")
        || url.matches("(?is).*user=[^&]*password=.*")) {
      throw new IllegalArgumentException(
          "malformed --url: a JDBC URL takes credentials as ?user=NAME&password=SECRET");
    }
    DRIVER_LOG.setLevel(Level.OFF);
    Properties defaults = defaults(settings);
    // Keeps pgjdbc out of the password file, which may have a line for each database.
    defaults.putIfAbsent("password", "");
    Properties parsed;
    try {
      parsed = Driver.parseURL(url, new Properties(defaults));
    } catch (RuntimeException mayQuoteTheUrl) {
      parsed = null;
    }
    if (parsed == null || !parsed.getProperty("PGHOST", "").matches("[^@;=/\\s]*")) {
      throw malformed();
    }
    parsed.remove("password", "");
    parsed.keySet().removeIf(name -> name.toString().startsWith("introspect."));
    Route route =
        new Route(
            List.of(parsed.getProperty("PGHOST", "").split(",", -1)),
            List.of(parsed.getProperty("PGPORT", "").split(",", -1)));
    return new Server(List.of(route), parsed, settings, false);
  }

  private static IllegalArgumentException malformed() {
    return new IllegalArgumentException(
        "malformed --url: expected postgresql://user@host:port/database,"
            + " jdbc:postgresql://host:port/database?user=NAME or host=NAME dbname=NAME");
  }

  /** Returns the database that the settings name. */
  public String database() {
    return properties.getProperty("PGDBNAME", "");
  }

  /** Asks for the password now. What is typed comes before a password from anywhere else. */
  public void askFirst(PasswordPrompt prompt) throws IOException {
    ask(prompt, true);
    typed.ifPresent(password -> properties.setProperty("password", password));
  }

  private void ask(PasswordPrompt prompt, boolean forced) throws IOException {
    asked = true;
    String question = Printable.text("Password for user " + property("user") + ": ");
    typed = prompt.ask(question, forced).filter(password -> !password.isEmpty());
  }

  /**
   * Connects to a database of this server, or fails with one line that names each address and its
   * cause. The first time that a password is wanted and none is known, it asks.
   */
  public Connection connect(String database, PasswordPrompt prompt)
      throws IOException, SQLException {
    List<Route> ways = new ArrayList<>(routes);
    if (hostOpen) {
      routes.get(0).usualSocket().ifPresent(ways::add);
    }
    Map<Route, SQLException> failures = new LinkedHashMap<>();
    for (String type : serverTypes(ways.size())) {
      for (Route route : ways) {
        try {
          return open(route, database, type);
        } catch (SQLException e) {
          failures.put(route, e);
        }
      }
    }
    if (!asked && failures.values().stream().anyMatch(MissingPassword.Wanted.class::isInstance)) {
      ask(prompt, false);
      if (typed.isPresent()) {
        return connect(database, prompt);
      }
    }
    StringJoiner message = new StringJoiner("; nor to ", "cannot connect to ", "");
    failures.forEach((route, e) -> message.add(describe(route, database) + ": " + cause(e)));
    SQLException first = failures.values().iterator().next();
    throw new SQLException(message.toString(), first.getSQLState(), first);
  }

  /** pgjdbc sees one route at a time, so a preference among several takes two passes. */
  private List<String> serverTypes(int ways) {
    String type = properties.getProperty("targetServerType", "any");
    return ways > 1 && type.startsWith("prefer")
        ? List.of(type.substring("prefer".length()).toLowerCase(Locale.ROOT), "any")
        : List.of(type);
  }

  private Connection open(Route route, String database, String serverType) throws SQLException {
    Properties attempt = new Properties();
    attempt.putAll(properties);
    attempt.setProperty("targetServerType", serverType);
    route.configure(attempt);
    Optional.ofNullable(property("password"))
        .or(() -> storedPassword(route, database))
        .or(() -> typed)
        .ifPresentOrElse(
            password -> attempt.setProperty("password", password),
            () ->
                attempt.putIfAbsent(
                    "authenticationPluginClassName", MissingPassword.class.getName()));
    return Objects.requireNonNull(new Driver().connect(route.url(database), attempt));
  }

  private Optional<String> storedPassword(Route route, String database) {
    // A system property is the only way to name a file that is not in pgjdbc's own environment.
    if (passwordFile != null) {
      System.setProperty(PASSWORD_FILE, passwordFile);
    }
    try {
      List<String> hosts = route.passwordHosts();
      for (int i = 0; i < hosts.size(); i++) {
        String port = route.ports().get(Math.min(i, route.ports().size() - 1));
        String stored = PgPassParser.getPassword(hosts.get(i), port, database, property("user"));
        if (stored != null && !stored.isEmpty()) {
          return Optional.of(stored);
        }
      }
      return Optional.empty();
    } finally {
      if (passwordFile != null) {
        System.clearProperty(PASSWORD_FILE);
      }
    }
  }

  private static String cause(SQLException failure) {
    Throwable cause = failure.getCause();
    if (cause instanceof UnknownHostException) {
      return "unknown host";
    }
    if (cause instanceof ConnectException
        || (cause instanceof IOException && "08001".equals(failure.getSQLState()))) {
      return Objects.requireNonNullElse(cause.getMessage(), "the server closed the connection");
    }
    return String.valueOf(failure.getMessage()).lines().findFirst().orElse("");
  }

  @Nullable String property(String name) {
    return properties.getProperty(name);
  }

  /** Returns {@code user@host:port/database}. */
  public String describe(String database) {
    return describe(
        routes.stream().map(Route::toString).collect(Collectors.joining(",")), database);
  }

  private String describe(Object addresses, String database) {
    return property("user") + "@" + addresses + "/" + database;
  }

  @Override
  public String toString() {
    return describe(database());
  }
}
