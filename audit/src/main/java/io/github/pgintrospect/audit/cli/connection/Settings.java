package io.github.pgintrospect.audit.cli.connection;

import static io.github.pgintrospect.audit.cli.connection.Keyword.SSLMODE;

import java.io.IOException;
import java.nio.file.Path;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.postgresql.PGProperty;

/**
 * The parameters of a connection, from the URL, the options, the service and the variables, in that
 * order. As in libpq, an empty value hides those of the later sources, and then counts as not set.
 */
final class Settings {
  private final Map<Keyword, String> values = new EnumMap<>(Keyword.class);
  private final Map<String, String> pgjdbc = new HashMap<>();
  private final Set<String> warned = ConcurrentHashMap.newKeySet();
  private final Map<String, String> environment;
  private final Consumer<String> warnings;

  Settings(
      @Nullable String target,
      Map<String, String> options,
      Map<String, String> environment,
      Consumer<String> warnings)
      throws IOException {
    this.environment = environment;
    this.warnings = warnings;
    if (target != null) {
      add(parse(target.strip().replaceFirst("^jdbc:pgintrospect:", "jdbc:"), options));
    }
    add(options);
    String service = values.getOrDefault(Keyword.SERVICE, variable("PGSERVICE"));
    if (!service.isEmpty()) {
      add(ServiceFile.find(service, this));
    }
    for (Keyword keyword : Keyword.values()) {
      if (!variable(keyword.variable).isEmpty()) {
        values.putIfAbsent(keyword, variable(keyword.variable));
      }
    }
    if (variable("PGREQUIRESSL").startsWith("1")) {
      values.putIfAbsent(SSLMODE, "require");
    }
    values.putIfAbsent(SSLMODE, trustsSystem() ? "verify-full" : "prefer");
    values.replaceAll(Keyword::check);
    values.values().removeIf(String::isEmpty);
    values.putIfAbsent(Keyword.USER, System.getProperty("user.name"));
    values.putIfAbsent(Keyword.DBNAME, get(Keyword.USER));
    values.putIfAbsent(Keyword.CONNECT_TIMEOUT, "30");
    values.putIfAbsent(Keyword.FALLBACK_APPLICATION_NAME, "pgintrospect");
    values.putIfAbsent(Keyword.APPLICATION_NAME, get(Keyword.FALLBACK_APPLICATION_NAME));
    checkTogether();
  }

  private static Map<String, String> parse(String target, Map<String, String> options) {
    if (target.startsWith("jdbc:postgresql:")) {
      if (options.containsKey("host") || options.containsKey("port")) {
        throw new IllegalArgumentException(
            "a JDBC URL names its own host and port: omit -h and -p");
      }
      return JdbcUrl.parse(target);
    }
    if (target.startsWith("postgresql://") || target.startsWith("postgres://")) {
      return ConnectionUri.parse(target);
    }
    if (target.matches("(?s)[\\w.]+\\s*=.*")) {
      return ConnectionString.parse(target);
    }
    throw malformed();
  }

  static IllegalArgumentException malformed() {
    return new IllegalArgumentException(
        "malformed --url: expected postgresql://user@host:port/database,"
            + " jdbc:postgresql://host:port/database?user=NAME or host=NAME dbname=NAME");
  }

  static boolean isLibpqName(String name) {
    return name.equals("requiressl") || Keyword.find(name).isPresent();
  }

  /** Fills what the earlier sources left open. Within a source, the last word counts. */
  private void add(Map<String, String> source) {
    Map<Keyword, String> found = new EnumMap<>(Keyword.class);
    source.forEach(
        (name, value) -> {
          if (name.equals("requiressl")) {
            found.put(SSLMODE, value.startsWith("1") ? "require" : "prefer");
          } else if (isLibpqName(name)) {
            found.put(Keyword.find(name).orElseThrow(), value);
          } else if (name.equals("ssl")) {
            if (value.isEmpty() || Boolean.parseBoolean(value)) {
              found.putIfAbsent(SSLMODE, "verify-full");
            }
          } else if (PGProperty.forName(name) != null) {
            pgjdbc.putIfAbsent(name, value);
          } else if (!name.startsWith("introspect.")) {
            // After an unescaped & the "name" is the rest of a password.
            boolean secret =
                source.keySet().stream().anyMatch(key -> key.matches(".*(password|_secret|_key)"));
            throw new IllegalArgumentException(
                "there is a connection parameter"
                    + (secret ? "" : " \"" + name + "\"")
                    + " that neither libpq 18 nor pgjdbc has");
          }
        });
    found.forEach(values::putIfAbsent);
  }

  private void checkTogether() {
    if (trustsSystem() && !is(SSLMODE, "verify-full")) {
      throw Keyword.SSLROOTCERT.refusal(
          "is system, whose authorities sign for anyone: use sslmode=verify-full");
    }
    if (is(Keyword.SSLNEGOTIATION, "direct") && !get(SSLMODE).matches("require|verify.*")) {
      throw Keyword.SSLNEGOTIATION.refusal("is direct: use sslmode=require or a stricter mode");
    }
    // Both kinds of version sort as text.
    checkOrder(
        get(Keyword.SSL_MIN_PROTOCOL_VERSION, TlsSockets.OLDEST_BY_DEFAULT),
        Keyword.SSL_MIN_PROTOCOL_VERSION,
        Keyword.SSL_MAX_PROTOCOL_VERSION);
    checkOrder(
        get(Keyword.MIN_PROTOCOL_VERSION).replace("latest", "3.2"),
        Keyword.MIN_PROTOCOL_VERSION,
        Keyword.MAX_PROTOCOL_VERSION);
    if (!get(Keyword.CLIENT_ENCODING).matches("(?i)|auto|utf-?8|unicode")) {
      warn(Keyword.CLIENT_ENCODING + " is not applied: the output is UTF-8, which iconv converts");
    }
  }

  private void checkOrder(String lowest, Keyword min, Keyword max) {
    if (has(max) && lowest.compareTo(get(max)) > 0) {
      throw max.refusal("is below " + min);
    }
  }

  /** Returns the value, or the empty string. */
  String get(Keyword keyword) {
    return get(keyword, "");
  }

  String get(Keyword keyword, String otherwise) {
    return values.getOrDefault(keyword, otherwise);
  }

  boolean has(Keyword keyword) {
    return values.containsKey(keyword);
  }

  boolean is(Keyword keyword, String value) {
    return get(keyword).equals(value);
  }

  boolean trustsSystem() {
    return is(Keyword.SSLROOTCERT, "system");
  }

  /** The limit for one address, or 0 for none. */
  int timeoutMillis() {
    double seconds = Double.parseDouble(get(Keyword.CONNECT_TIMEOUT));
    return (int) (Math.max(0, Math.min(seconds, 2_000_000)) * 1000);
  }

  boolean keepsAlive() {
    return Integer.parseInt(get(Keyword.KEEPALIVES, "1")) != 0;
  }

  /** The properties that were given by a name that only pgjdbc has. */
  Map<String, String> pgjdbc() {
    return pgjdbc;
  }

  /** Returns an environment variable, or the empty string. */
  String variable(String name) {
    return environment.getOrDefault(name, "");
  }

  /** Returns one of the user's files, which libpq names differently on Windows. */
  Path inHome(String unix, String windows) {
    if (!variable("APPDATA").isEmpty()) {
      return Path.of(variable("APPDATA"), "postgresql", windows);
    }
    String home = variable("HOME");
    return Path.of(home.isEmpty() ? System.getProperty("user.home") : home, unix);
  }

  /** Tells the user, once. */
  void warn(String message) {
    if (warned.add(message)) {
      warnings.accept(message);
    }
  }
}
