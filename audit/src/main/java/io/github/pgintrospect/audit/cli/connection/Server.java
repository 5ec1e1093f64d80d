package io.github.pgintrospect.audit.cli.connection;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.ConnectException;
import java.net.URLEncoder;
import java.net.UnknownHostException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.StringJoiner;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.postgresql.Driver;

/** Where to connect and as whom. Of all this, pgjdbc itself looks only in the password file. */
public final class Server {
  private static final String JDBC = "jdbc:postgresql:";
  private static final String PASSWORD_FILE = "org.postgresql.pgpassfile";

  /** pgjdbc logs a URL that it cannot parse. The field keeps the setting from being collected. */
  private static final Logger DRIVER_LOG = Logger.getLogger("org.postgresql");

  private final String url;
  private final Properties properties;

  private Server(String url, Map<String, String> settings) {
    DRIVER_LOG.setLevel(Level.OFF);
    Properties defaults = Keyword.toProperties(settings);
    defaults.putIfAbsent("user", System.getProperty("user.name"));
    defaults.putIfAbsent("ApplicationName", "pgintrospect");
    defaults.putIfAbsent("loginTimeout", "30");
    // Parsing is when pgjdbc reads the password file, and a system property is the only way to
    // name one that is not in its own environment.
    String passwordFile = settings.get("passfile");
    if (passwordFile != null) {
      System.setProperty(PASSWORD_FILE, passwordFile);
    }
    Properties parsed;
    try {
      parsed = Driver.parseURL(url, new Properties(defaults));
    } catch (RuntimeException mayQuoteTheUrl) {
      parsed = null;
    } finally {
      if (passwordFile != null) {
        System.clearProperty(PASSWORD_FILE);
      }
    }
    if (parsed == null || !parsed.getProperty("PGHOST", "").matches("[^@;=\\s]*")) {
      throw malformed();
    }
    this.url = url;
    this.properties = parsed;
  }

  /**
   * Resolves a URL, then its service, then the {@code PG*} variables, without connecting.
   *
   * @throws IllegalArgumentException if they are malformed; the message has no password
   */
  public static Server resolve(@Nullable String url, Map<String, String> environment)
      throws IOException {
    String given = url == null ? "postgresql://" : url.strip();
    given = given.replaceFirst("^jdbc:pgintrospect:", "jdbc:");
    Map<String, String> settings = new HashMap<>();
    if (given.startsWith(JDBC)) {
      Keyword.addDefaults(settings, environment);
      return new Server(plainJdbcUrl(given), settings);
    }
    if (!given.startsWith("postgresql://") && !given.startsWith("postgres://")) {
      throw malformed();
    }
    settings.putAll(ConnectionUri.parse(given));
    String service = settings.getOrDefault("service", environment.getOrDefault("PGSERVICE", ""));
    if (!service.isEmpty()) {
      ServiceFile.find(service, environment).forEach(settings::putIfAbsent);
    }
    Keyword.addDefaults(settings, environment);
    String user = settings.getOrDefault("user", System.getProperty("user.name"));
    String database = URLEncoder.encode(settings.getOrDefault("dbname", user), UTF_8);
    return new Server(JDBC + "//" + addresses(settings) + "/" + database, settings);
  }

  private static String plainJdbcUrl(String url) {
    String[] halves = url.split("\\?", 2);
    // Credentials in any other place would come back in a message as a host or database name.
    if (halves[0].matches("(?is).*(@|password=).*")
        || url.matches("(?is).*user=[^&]*password=.*")) {
      throw new IllegalArgumentException(
          "malformed --url: a JDBC URL takes credentials as ?user=NAME&password=SECRET");
    }
    return halves.length == 1
        ? url
        : Arrays.stream(halves[1].split("&", -1))
            .filter(parameter -> !parameter.startsWith("introspect."))
            .collect(Collectors.joining("&", halves[0] + "?", ""));
  }

  private static String addresses(Map<String, String> settings) {
    String[] hosts =
        settings.getOrDefault("hostaddr", settings.getOrDefault("host", "")).split(",", -1);
    String[] ports = settings.getOrDefault("port", "").split(",", -1);
    if (ports.length != 1 && ports.length != hosts.length) {
      throw new IllegalArgumentException("give one port, or as many ports as hosts");
    }
    StringJoiner addresses = new StringJoiner(",");
    for (int i = 0; i < hosts.length; i++) {
      String host = hosts[i].isBlank() ? "localhost" : hosts[i].strip();
      String port = ports[ports.length == 1 ? 0 : i].strip();
      if (host.startsWith("/") || host.startsWith("@")) {
        throw new IllegalArgumentException(
            "Unix-domain sockets are not supported: give a host name, such as localhost");
      }
      if (!port.matches("\\d{0,5}") || (!port.isEmpty() && Integer.parseInt(port) > 65535)) {
        throw new IllegalArgumentException("the port must be a number from 1 to 65535");
      }
      addresses.add(
          (host.contains(":") ? "[" + host + "]" : host) + ":" + (port.isEmpty() ? "5432" : port));
    }
    return addresses.toString();
  }

  private static IllegalArgumentException malformed() {
    return new IllegalArgumentException(
        "malformed --url: expected postgresql://user@host:port/database"
            + " or jdbc:postgresql://host:port/database?user=NAME");
  }

  /** Connects, or fails with one line that names the server and the cause. */
  public Connection connect() throws SQLException {
    try {
      return Objects.requireNonNull(new Driver().connect(url, properties));
    } catch (SQLException e) {
      throw new SQLException("cannot connect to " + this + ": " + cause(e), e.getSQLState(), e);
    }
  }

  private String cause(SQLException failure) {
    Throwable cause = failure.getCause();
    if (cause instanceof UnknownHostException) {
      return "unknown host";
    }
    if (cause instanceof ConnectException
        || (cause instanceof IOException && "08001".equals(failure.getSQLState()))) {
      return Objects.requireNonNullElse(cause.getMessage(), "the server closed the connection");
    }
    if ("08004".equals(failure.getSQLState()) && property("password") == null) {
      return "the server wants a password; give it in PGPASSWORD, ~/.pgpass or the URL";
    }
    return String.valueOf(failure.getMessage()).lines().findFirst().orElse("");
  }

  @Nullable String property(String name) {
    return properties.getProperty(name);
  }

  /** Returns {@code user@host:port/database}. */
  @Override
  public String toString() {
    String[] hosts = properties.getProperty("PGHOST", "").split(",", -1);
    String[] ports = properties.getProperty("PGPORT", "").split(",", -1);
    StringJoiner addresses = new StringJoiner(",");
    for (int i = 0; i < hosts.length; i++) {
      addresses.add(hosts[i] + ":" + ports[Math.min(i, ports.length - 1)]);
    }
    return property("user") + "@" + addresses + "/" + property("PGDBNAME");
  }
}
