package io.github.pgintrospect.audit.cli.connection;

import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import org.postgresql.Driver;
import org.postgresql.PGProperty;

/** Reads a JDBC URL into parameters, which have pgjdbc's names or libpq's. */
final class JdbcUrl {
  private JdbcUrl() {}

  static Map<String, String> parse(String url) {
    // Credentials in any other place would come back in a message as a host or database name.
    if (url.split("\\?", 2)[0].matches("(?is).*(@|password=).*")
        || url.matches("(?is).*user=[^&]*password=.*")) {
      throw new IllegalArgumentException(
          "malformed --url: a JDBC URL takes credentials as ?user=NAME&password=SECRET");
    }
    // Keeps pgjdbc out of the password file, which may have a line for each database.
    Properties defaults = new Properties();
    defaults.setProperty("password", "");
    Properties parsed;
    try {
      parsed = Driver.parseURL(url, defaults);
    } catch (RuntimeException mayQuoteTheUrl) {
      parsed = null;
    }
    if (parsed == null || !parsed.getProperty("PGHOST", "").matches("[^@;=/\\s]*")) {
      throw Settings.malformed();
    }
    parsed.remove("password", "");
    // The URL names its own server, and no variable may send it elsewhere.
    Map<String, String> parameters = new HashMap<>(Map.of("hostaddr", "", "PGDBNAME", ""));
    for (String name : parsed.stringPropertyNames()) {
      // pgjdbc passes over what it does not know, so an application's URL may have anything.
      if (PGProperty.forName(name) != null || Settings.isLibpqName(name)) {
        parameters.put(name, parsed.getProperty(name));
      }
    }
    // pgjdbc has read the service that the URL names.
    parameters.replace("service", "");
    return parameters;
  }
}
