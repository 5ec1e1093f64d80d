package io.github.pgintrospect.audit.cli.connection;

import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import org.postgresql.PGProperty;

/** The settings of libpq that we honour, each with its variable and its name in pgjdbc. */
enum Keyword {
  HOST("PGHOST", ""),
  HOSTADDR("PGHOSTADDR", ""),
  PORT("PGPORT", ""),
  DBNAME("PGDATABASE", ""),
  SERVICE("PGSERVICE", ""),
  PASSFILE("PGPASSFILE", ""),
  /** pgjdbc always speaks UTF-8. */
  CLIENT_ENCODING("PGCLIENTENCODING", ""),
  USER("PGUSER", "user"),
  PASSWORD("PGPASSWORD", "password"),
  OPTIONS("PGOPTIONS", "options"),
  APPLICATION_NAME("PGAPPNAME", "ApplicationName"),
  CONNECT_TIMEOUT("PGCONNECT_TIMEOUT", "loginTimeout"),
  REQUIREPEER("PGREQUIREPEER", "requirepeer"),
  SSLMODE("PGSSLMODE", "sslmode"),
  SSLCERT("PGSSLCERT", "sslcert"),
  SSLKEY("PGSSLKEY", "sslkey"),
  SSLROOTCERT("PGSSLROOTCERT", "sslrootcert"),
  SSLNEGOTIATION("PGSSLNEGOTIATION", "sslNegotiation"),
  CHANNEL_BINDING("PGCHANNELBINDING", "channelBinding"),
  REQUIRE_AUTH("PGREQUIREAUTH", "requireAuth"),
  GSSENCMODE("PGGSSENCMODE", "gssEncMode"),
  KRBSRVNAME("PGKRBSRVNAME", "kerberosServerName"),
  TARGET_SESSION_ATTRS("PGTARGETSESSIONATTRS", "targetServerType");

  private final String variable;
  private final String property;

  Keyword(String variable, String property) {
    this.variable = variable;
    this.property = property;
  }

  /** Fills what the settings leave open from the environment. */
  static void addDefaults(Map<String, String> settings, Map<String, String> environment) {
    for (Keyword keyword : values()) {
      String value = environment.getOrDefault(keyword.variable, "");
      if (!value.isEmpty()) {
        settings.putIfAbsent(keyword.name().toLowerCase(Locale.ROOT), value);
      }
    }
  }

  /** Translates settings for pgjdbc, whose own property names are taken too. */
  static Properties toProperties(Map<String, String> settings) {
    Properties properties = new Properties();
    settings.forEach(
        (name, value) -> {
          for (Keyword keyword : values()) {
            if (keyword.name().equalsIgnoreCase(name)) {
              keyword.set(properties, value);
              return;
            }
          }
          if (PGProperty.forName(name) != null) {
            properties.setProperty(name, value);
          } else if (!name.startsWith("introspect.") && !name.startsWith("keepalives")) {
            // After an unescaped & the "name" is the rest of a password.
            String shown = settings.containsKey("password") ? "" : " \"" + name + "\"";
            throw new IllegalArgumentException(
                "there is a connection parameter" + shown + " that is not supported");
          }
        });
    return properties;
  }

  private void set(Properties properties, String value) {
    if (this == TARGET_SESSION_ATTRS) {
      properties.setProperty(
          property,
          switch (value) {
            case "read-write" -> "primary";
            case "read-only", "standby" -> "secondary";
            case "prefer-standby" -> "preferSecondary";
            default -> value;
          });
    } else if (this == SSLROOTCERT && value.equals("system")) {
      properties.setProperty("sslfactory", "org.postgresql.ssl.DefaultJavaSSLFactory");
      properties.putIfAbsent("sslmode", "verify-full");
    } else if (!property.isEmpty()) {
      properties.setProperty(property, value);
    }
  }
}
