package io.github.pgintrospect.driver.internal;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.driver.internal.explain.Explainer;
import io.github.pgintrospect.driver.internal.explain.Opener;
import io.github.pgintrospect.driver.internal.explain.Slots;
import io.github.pgintrospect.driver.internal.record.Listeners;
import io.github.pgintrospect.driver.internal.record.Recorder;
import io.github.pgintrospect.internal.cache.ConnectionCache;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.wiring.CatalogIntrospector;
import java.sql.Connection;
import java.sql.DriverPropertyInfo;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;

/**
 * The {@code introspect.} properties, and the clock that staleness is measured on.
 *
 * <p>Connecting runs no lambda and no pattern: each costs a new JVM milliseconds.
 */
public record Settings(
    long maxStalenessMillis,
    long maxEntries,
    boolean cacheMetadata,
    boolean explainErrors,
    String record,
    LongSupplier clock) {
  static final String PREFIX = "introspect.";
  private static final String MAX_STALENESS = "introspect.maxStalenessMillis";
  private static final String MAX_ENTRIES = "introspect.maxEntries";
  private static final String CACHE_METADATA = "introspect.cacheMetadata";

  private static final String EXPLAIN_ERRORS = "introspect.explainErrors";
  private static final String RECORD = "introspect.record";
  private static final List<String> NAMES =
      List.of(MAX_STALENESS, MAX_ENTRIES, CACHE_METADATA, EXPLAIN_ERRORS, RECORD);

  private static final class SystemClock implements LongSupplier {
    @Override
    public long getAsLong() {
      return System.nanoTime();
    }
  }

  /** Reads properties that must all be ours. */
  public static Settings ofOwn(Properties properties) {
    return of(entries(properties, ""));
  }

  /** The properties with a prefix: chained defaults, and values that are not strings, too. */
  static Map<String, String> entries(Properties properties, String prefix) {
    Map<String, String> found = new TreeMap<>();
    for (String name : properties.stringPropertyNames()) {
      if (name.startsWith(prefix)) {
        found.put(name, properties.getProperty(name));
      }
    }
    for (Map.Entry<Object, Object> entry : properties.entrySet()) {
      if (entry.getKey() instanceof String name && name.startsWith(prefix)) {
        found.put(name, entry.getValue().toString());
      }
    }
    return found;
  }

  static Settings of(Map<String, String> values) {
    for (String name : values.keySet()) {
      if (!NAMES.contains(name)) {
        throw new IllegalArgumentException(
            "Unknown property %s; pgintrospect has %s".formatted(name, String.join(", ", NAMES)));
      }
    }
    return new Settings(
        number(MAX_STALENESS, values.getOrDefault(MAX_STALENESS, "5000"), 0),
        number(MAX_ENTRIES, values.getOrDefault(MAX_ENTRIES, "10000"), 1),
        flag(values, CACHE_METADATA),
        flag(values, EXPLAIN_ERRORS),
        values.getOrDefault(RECORD, System.getProperty(RECORD, "")).strip(),
        new SystemClock());
  }

  private static boolean flag(Map<String, String> values, String name) {
    String value = values.getOrDefault(name, "false").strip();
    if (!value.equalsIgnoreCase("true") && !value.equalsIgnoreCase("false")) {
      throw invalid(name, "true or false", value);
    }
    return Boolean.parseBoolean(value);
  }

  private static long number(String name, String value, long least) {
    long number;
    try {
      number = Long.parseLong(value.strip());
    } catch (NumberFormatException e) {
      number = -1;
    }
    if (number < least) {
      throw invalid(name, "a whole number, " + least + " or more", value);
    }
    return number;
  }

  private static IllegalArgumentException invalid(String name, String expected, String value) {
    // After a mistyped separator, the value runs on into the next property: perhaps a password.
    String shown = value.contains("=") ? "text with an equals sign" : "\"" + value + "\"";
    return new IllegalArgumentException(name + " must be " + expected + ", but is " + shown);
  }

  public List<DriverPropertyInfo> describe() {
    return List.of(
        describe(
            MAX_STALENESS,
            maxStalenessMillis,
            "How long a change that the driver cannot see may stay hidden; 0 turns the cache off"),
        describe(MAX_ENTRIES, maxEntries, "The size of one server's cache, in units of 4 KB"),
        describe(
            CACHE_METADATA, cacheMetadata, "Whether DatabaseMetaData's catalog calls are cached"),
        describe(
            EXPLAIN_ERRORS,
            explainErrors,
            "Whether a permission denied error shows all that is missing, and the fix"),
        describe(
            RECORD, record, "The file to which the privileges that statements need are appended"));
  }

  private static DriverPropertyInfo describe(String name, Object value, String description) {
    DriverPropertyInfo info = new DriverPropertyInfo(name, value.toString());
    info.description = description;
    info.choices = value instanceof Boolean ? new String[] {"true", "false"} : null;
    return info;
  }

  /** Opens a connection and wraps it. The URL is the one that its metadata reports. */
  public Connection connect(@Nullable String url, Opener<Connection> opener) throws SQLException {
    return wrap(open(opener), url, explainErrors ? opener : null);
  }

  <T> T open(Opener<T> opener) throws SQLException {
    return explainErrors ? Slots.openFirst(opener) : opener.open();
  }

  /**
   * Wraps a connection, or closes it and fails.
   *
   * @param url the one that its metadata reports
   * @param opener opens another like it; null unless errors are explained
   */
  public Connection wrap(
      Connection connection, @Nullable String url, @Nullable Opener<Connection> opener)
      throws SQLException {
    try {
      if (CatalogIntrospector.beneathPool(connection).isWrapperFor(Introspector.class)) {
        return connection;
      }
      BaseConnection pgjdbc = CatalogIntrospector.pgjdbcOf(connection);
      return Generated.connection(
          connection,
          pgjdbc,
          newCache(pgjdbc),
          new ConnectionWrapper.Options(
              url,
              cacheMetadata,
              true,
              opener == null ? null : explainer(pgjdbc, opener),
              recorder(pgjdbc)));
    } catch (SQLException | RuntimeException e) {
      try (connection) {
        throw e;
      }
    }
  }

  @Nullable Explainer explainer(BaseConnection pgjdbc, Opener<Connection> opener)
      throws SQLException {
    return explainErrors && OldServer.allows(pgjdbc, Feature.EXPLAINED_ERRORS)
        ? new Explainer(pgjdbc, opener)
        : null;
  }

  @Nullable Recorder recorder(BaseConnection pgjdbc) throws SQLException {
    boolean wanted = !record.isEmpty() || Listeners.exist();
    return wanted && OldServer.allows(pgjdbc, Feature.RECORDING)
        ? Recorder.of(pgjdbc, record)
        : null;
  }

  ConnectionCache newCache(BaseConnection pgjdbc) {
    return new ConnectionCache(pgjdbc, maxStalenessMillis, maxEntries, clock);
  }
}
