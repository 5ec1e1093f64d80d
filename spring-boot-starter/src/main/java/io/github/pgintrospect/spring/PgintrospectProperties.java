package io.github.pgintrospect.spring;

import java.time.Duration;
import java.util.List;
import java.util.Properties;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.Delimiter;

/**
 * The {@code pgintrospect.} properties. An IDE shows the text of each parameter.
 *
 * @param enabled Whether to wrap data sources and add the Introspector and the gauges.
 * @param maxStaleness How long a change that the driver cannot see may stay hidden; 0 turns the
 *     cache off.
 * @param maxEntries The size of one server's cache, in units of 4 KB.
 * @param cacheMetadata Whether the catalog calls of DatabaseMetaData are cached too.
 * @param explainErrors Whether the stack trace of a permission denied error shows all that is
 *     missing, and the fix.
 * @param record The file to which the privileges that statements need are appended, in a test run.
 */
@ConfigurationProperties(prefix = "pgintrospect", ignoreUnknownFields = false)
record PgintrospectProperties(
    @DefaultValue("true") boolean enabled,
    @DefaultValue("5s") Duration maxStaleness,
    @DefaultValue("10000") long maxEntries,
    @DefaultValue("false") boolean cacheMetadata,
    @DefaultValue("false") boolean explainErrors,
    @DefaultValue Startup startup,
    @Nullable String record,
    @DefaultValue Metrics metrics) {

  PgintrospectProperties {
    require(!maxStaleness.isNegative(), "max-staleness must not be negative");
    require(maxEntries > 0, "max-entries must be 1 or more");
  }

  /**
   * The start-up check.
   *
   * @param statements SQL statements that the application's role must be able to run, or else the
   *     application does not start. None is run.
   */
  record Startup(@DefaultValue @Delimiter(Delimiter.NONE) List<String> statements) {}

  /**
   * The gauges.
   *
   * @param enabled Whether to add the gauges to the Micrometer registry.
   * @param interval How long after one reading of the sequences and the cache the next one starts.
   * @param maxSequences How many sequences get gauges, the fullest first; 0 reads no sequence.
   */
  record Metrics(
      @DefaultValue("true") boolean enabled,
      @DefaultValue("1m") Duration interval,
      @DefaultValue("200") int maxSequences) {
    Metrics {
      require(interval.toMillis() > 0, "metrics.interval must be 1ms or more");
      require(maxSequences >= 0, "metrics.max-sequences must not be negative");
    }
  }

  private static void require(boolean holds, String rule) {
    if (!holds) {
      throw new IllegalArgumentException("pgintrospect." + rule);
    }
  }

  /** Returns the settings under the driver's names. */
  Properties forDriver() {
    Properties driver = new Properties();
    put(driver, "maxStalenessMillis", maxStaleness.toMillis());
    put(driver, "maxEntries", maxEntries);
    put(driver, "cacheMetadata", cacheMetadata);
    put(driver, "explainErrors", explainErrors);
    put(driver, "record", record);
    return driver;
  }

  private static void put(Properties driver, String name, @Nullable Object value) {
    if (value != null) {
      driver.setProperty("introspect." + name, value.toString());
    }
  }
}
