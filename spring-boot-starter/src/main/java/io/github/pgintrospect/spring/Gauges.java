package io.github.pgintrospect.spring;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.github.pgintrospect.CacheStatistics;
import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.sequence.Headroom;
import io.github.pgintrospect.sequence.SequenceUsage;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.postgresql.PGConnection;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;

/**
 * The gauges of sequences and the cache.
 *
 * <p>A thread of its own takes the readings, so a scrape makes no query and does not wait for an
 * exhausted pool. A value that the last reading lacks is NaN, as are all values if that reading
 * failed or the next is long overdue.
 */
final class Gauges implements MeterBinder, AutoCloseable {
  private static final Log LOG = LogFactory.getLog(Gauges.class);
  private static final Duration GRACE = Duration.ofSeconds(30);

  private enum Kind {
    USED("sequence.used", "The share of a sequence's values that is used, from 0 to 1"),
    REMAINING("sequence.remaining", "How many more values a sequence can give"),
    UNKNOWN("sequences.unknown", "Sequences whose position could not be read"),
    HITS("cache.hits", "Answers given with no round trip"),
    MISSES("cache.misses", "Answers that had to be loaded"),
    INVALIDATIONS("cache.invalidations", "Times that all answers were outdated"),
    ENTRIES("cache.entries", "Answers held");

    private final String meter;
    private final String description;

    Kind(String name, String description) {
      this.meter = "pgintrospect." + name;
      this.description = description;
    }
  }

  private record Series(Kind kind, Tags tags) {}

  private record Reading(Map<Series, Double> values, long nanos) {}

  private record PerSequence(Kind kind, MultiGauge gauge) {}

  private final DataSource source;
  private final PgintrospectProperties.Metrics options;
  private final ScheduledExecutorService thread;
  private final List<PerSequence> perSequence = new CopyOnWriteArrayList<>();
  private volatile Reading last = new Reading(Map.of(), System.nanoTime());
  private @Nullable Future<?> readings;
  private boolean failing;

  Gauges(DataSource source, PgintrospectProperties.Metrics options) {
    this.source = source;
    this.options = options;
    CustomizableThreadFactory threads = new CustomizableThreadFactory("pgintrospect-gauges-");
    threads.setDaemon(true);
    thread = Executors.newSingleThreadScheduledExecutor(threads);
  }

  @Override
  public synchronized void bindTo(MeterRegistry registry) {
    for (Kind kind : Kind.values()) {
      if (kind == Kind.USED || kind == Kind.REMAINING) {
        MultiGauge.Builder gauge = MultiGauge.builder(kind.meter).description(kind.description);
        perSequence.add(new PerSequence(kind, gauge.register(registry)));
      } else {
        Gauge.builder(kind.meter, value(kind, Tags.empty()))
            .description(kind.description)
            .register(registry);
      }
    }
    // A further registry should not wait a whole interval for its sequences.
    if (readings != null) {
      readings.cancel(false);
    }
    readings =
        thread.scheduleWithFixedDelay(
            this::refresh, 0, options.interval().toMillis(), MILLISECONDS);
  }

  private Supplier<Number> value(Kind kind, Tags tags) {
    Series series = new Series(kind, tags);
    long lifetime = options.interval().multipliedBy(2).plus(GRACE).toNanos();
    return () -> {
      Reading reading = last;
      return System.nanoTime() - reading.nanos > lifetime
          ? Double.NaN
          : reading.values.getOrDefault(series, Double.NaN);
    };
  }

  private void refresh() {
    Map<Series, Double> values = new HashMap<>();
    try {
      List<Tags> sequences = read(values);
      last = new Reading(values, System.nanoTime());
      for (PerSequence each : perSequence) {
        List<MultiGauge.Row<?>> rows = new ArrayList<>();
        sequences.forEach(tags -> rows.add(MultiGauge.Row.of(tags, value(each.kind, tags))));
        each.gauge.register(rows);
      }
      failing = false;
    } catch (SQLException | RuntimeException e) {
      last = new Reading(Map.of(), System.nanoTime());
      if (!failing && !thread.isShutdown()) {
        LOG.warn("pgintrospect's gauges are unknown until a reading succeeds: " + e);
      }
      failing = true;
    }
  }

  /** Fills in the values that are known, and returns the sequences that get gauges. */
  private List<Tags> read(Map<Series, Double> values) throws SQLException {
    List<SequenceUsage> all;
    try (Connection connection = source.getConnection()) {
      if (!connection.isWrapperFor(PGConnection.class)) {
        // Such as H2 in the application's tests.
        thread.shutdown();
        return List.of();
      }
      Introspector pg = Introspector.of(connection);
      // Tomcat's pool does not pass the question on.
      if (connection.unwrap(Connection.class).isWrapperFor(Introspector.class)) {
        CacheStatistics cache = pg.cacheStatistics();
        values.put(new Series(Kind.HITS, Tags.empty()), (double) cache.hits());
        values.put(new Series(Kind.MISSES, Tags.empty()), (double) cache.misses());
        values.put(new Series(Kind.INVALIDATIONS, Tags.empty()), (double) cache.invalidations());
        values.put(new Series(Kind.ENTRIES, Tags.empty()), (double) cache.entries());
      }
      if (options.maxSequences() == 0) {
        return List.of();
      }
      // Past the cache, whose counts are the application's.
      all = pg.fresh().sequences().headrooms();
    }
    Map<Tags, Double> urgency = new HashMap<>();
    double unknown = 0;
    for (SequenceUsage usage : all) {
      Tags tags =
          Tags.of("sequence", usage.sequence().name().toString())
              .and("cycles", String.valueOf(usage.sequence().cycle()));
      Optional<Headroom> room = usage.headroom();
      if (room.isPresent()) {
        values.put(new Series(Kind.USED, tags), room.get().usedFraction());
        values.put(new Series(Kind.REMAINING, tags), room.get().remaining().doubleValue());
      } else {
        unknown++;
      }
      urgency.put(tags, room.map(known -> known.wraps() ? 0 : known.usedFraction()).orElse(-1.0));
    }
    values.put(new Series(Kind.UNKNOWN, Tags.empty()), unknown);
    return urgency.entrySet().stream()
        .sorted(Map.Entry.comparingByValue(Comparator.reverseOrder()))
        .limit(options.maxSequences())
        .map(Map.Entry::getKey)
        .toList();
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }
}
