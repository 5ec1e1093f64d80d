package io.github.pgintrospect.driver.internal;

import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.sql.SQLException;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/**
 * A URL and its properties, divided between us and pgjdbc.
 *
 * <p>pgjdbc logs the URL that it is given, and quotes a malformed one in its exception. So
 * passwords reach it as properties, and a URL that may hide one elsewhere does not reach it at all.
 */
public final class ConnectionRequest {
  private static final String PGJDBC = "jdbc:postgresql:";

  private final String url;
  private final String safeUrl;
  private final Properties properties;
  private final Map<String, String> own;
  private final Settings settings;

  private ConnectionRequest(
      String url, String safeUrl, Properties properties, Map<String, String> own) {
    this.url = url;
    this.safeUrl = safeUrl;
    this.properties = properties;
    this.own = own;
    this.settings = Settings.of(own);
  }

  /** Reads what follows {@code postgresql:}. As in pgjdbc, the URL wins over the properties. */
  public static ConnectionRequest parse(String rest, @Nullable Properties info)
      throws SQLException {
    int mark = rest.indexOf('?');
    String address = mark < 0 ? rest : rest.substring(0, mark);
    checkAddress(address);
    Properties given = info == null ? new Properties() : info;
    Properties properties = new Properties(given);
    Map<String, String> own = Settings.entries(given, Settings.PREFIX);
    StringJoiner query = new StringJoiner("&", "?", "").setEmptyValue("");
    StringJoiner safeQuery = new StringJoiner("&", "?", "").setEmptyValue("");
    for (String pair : mark < 0 ? new String[0] : rest.substring(mark + 1).split("&", -1)) {
      int equals = pair.indexOf('=');
      String name = equals < 0 ? pair : pair.substring(0, equals);
      String value = equals < 0 ? "" : pair.substring(equals + 1);
      if (name.startsWith(Settings.PREFIX)) {
        own.put(name, decode(name, value));
        continue;
      }
      query.add(pair);
      if (name.toLowerCase(Locale.ROOT).contains("password")) {
        properties.setProperty(name, decode(name, value));
      } else {
        checkNoPassword(pair);
        safeQuery.add(pair);
      }
    }
    try {
      String base = PGJDBC.concat(address);
      return new ConnectionRequest(
          base.concat(query.toString()), base.concat(safeQuery.toString()), properties, own);
    } catch (IllegalArgumentException e) {
      throw new SQLException(e.getMessage(), "22023");
    }
  }

  /** If no driver takes or refuses a URL, DriverManager quotes it whole. */
  public static void checkForeign(String url) throws SQLException {
    String lower = url.toLowerCase(Locale.ROOT);
    if (lower.startsWith("jdbc:pgintrospect")
        && !url.startsWith("jdbc:pgintrospect:postgresql:")
        && (lower.contains("password") || lower.contains("@"))) {
      throw malformed("it must start with jdbc:pgintrospect:postgresql:");
    }
  }

  private static void checkAddress(String address) throws SQLException {
    checkNoPassword(address);
    if (!address.startsWith("//") || address.equals("//")) {
      return;
    }
    int slash = address.indexOf('/', 2);
    int at = address.indexOf('@');
    if (at >= 0 && (slash < 0 || at < slash)) {
      throw malformed("give the user and the password as properties, not before an @");
    } else if (slash < 0 || slash != address.lastIndexOf('/')) {
      throw malformed("one / must stand between the host and the database");
    }
    for (String host : address.substring(2, slash).split(",", -1)) {
      int colon = host.lastIndexOf(':');
      if (colon > host.lastIndexOf(']') && !isPort(host.substring(colon + 1))) {
        throw malformed("a port must be a number from 1 to 65535");
      }
    }
  }

  private static boolean isPort(String text) {
    try {
      int port = Integer.parseInt(text);
      return port >= 1 && port <= 65535;
    } catch (NumberFormatException e) {
      return false;
    }
  }

  /** The server would quote such text as the name of a missing role or database. */
  private static void checkNoPassword(String text) throws SQLException {
    String lower = text.toLowerCase(Locale.ROOT);
    if (lower.contains(";password=")
        || lower.contains("&password=")
        || lower.contains("?password=")) {
      throw malformed("properties start after one ? and are separated by &");
    }
  }

  private static String decode(String name, String value) throws SQLException {
    try {
      return URLDecoder.decode(value, StandardCharsets.UTF_8);
    } catch (IllegalArgumentException e) {
      // Not passed on as the cause, which quotes the value.
      throw malformed("write each % in the value of " + name + " as %25");
    }
  }

  private static SQLException malformed(String advice) {
    return new SQLException("Malformed URL: " + advice, "08001");
  }

  /** The URL that the application would have given pgjdbc. */
  public String url() {
    return url;
  }

  /** The same without passwords. */
  public String safeUrl() {
    return safeUrl;
  }

  public Properties properties() {
    return properties;
  }

  /** The {@code introspect.} properties that were given. */
  public Map<String, String> own() {
    return own;
  }

  public Settings settings() {
    return settings;
  }
}
