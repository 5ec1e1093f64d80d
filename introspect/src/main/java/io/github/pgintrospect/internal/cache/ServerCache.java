package io.github.pgintrospect.internal.cache;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Policy;
import io.github.pgintrospect.CacheStatistics;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/** The answers of one server, shared by its connections in this JVM. */
final class ServerCache {
  /** A question in a context. The arguments are immutable values. */
  static final class Key {
    private final String context;
    private final Object question;
    private final @Nullable Object[] arguments;
    private final int hash;

    Key(String context, Object question, @Nullable Object[] arguments) {
      this.context = context;
      this.question = question;
      this.arguments = arguments;
      hash = (context.hashCode() * 31 + question.hashCode()) * 31 + Arrays.hashCode(arguments);
    }

    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Key key
          && question.equals(key.question)
          && context.equals(key.context)
          && Arrays.equals(arguments, key.arguments);
    }

    @Override
    public int hashCode() {
      return hash;
    }
  }

  /** An answer, and the moment before its load began. */
  record Entry(Object answer, int rows, Moment asOf) {}

  private static final int ROWS_PER_ENTRY = 100;

  final String identity;

  /** Where its connections have found it. Guarded by {@link Servers}. */
  final Set<String> addresses = new HashSet<>();

  final LongAdder hits = new LongAdder();
  final LongAdder misses = new LongAdder();
  private final LongAdder invalidations = new LongAdder();
  private final Cache<Key, Entry> entries;
  private volatile long changedAt;

  ServerCache(String identity, long maxEntries, long generation) {
    this.identity = identity;
    changedAt = generation;
    entries =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumWeight(maxEntries)
            .<Key, Entry>weigher((key, entry) -> 1 + entry.rows() / ROWS_PER_ENTRY)
            .build();
  }

  /** Whether what was true at a moment may still be used. */
  boolean isCurrent(Moment asOf, long nanos, long maxAgeNanos) {
    return asOf.generation() >= changedAt && nanos - asOf.nanos() < maxAgeNanos;
  }

  @Nullable Entry get(Key key) {
    return entries.getIfPresent(key);
  }

  void put(Key key, Entry entry) {
    if (entry.asOf().generation() >= changedAt) {
      entries.put(key, entry);
    }
  }

  /** Outdates all that was read before this generation, loads in flight included. */
  void changed(long generation) {
    changedAt = generation;
    invalidations.increment();
  }

  void clear() {
    entries.invalidateAll();
  }

  /** Of the limits that the connections give, the smallest holds. */
  void limitTo(long maxEntries) {
    Policy.Eviction<Key, Entry> size = entries.policy().eviction().orElseThrow();
    if (maxEntries < size.getMaximum()) {
      size.setMaximum(maxEntries);
    }
  }

  CacheStatistics statistics() {
    entries.cleanUp();
    return new CacheStatistics(
        hits.sum(), misses.sum(), invalidations.sum(), entries.estimatedSize());
  }
}
