package io.github.pgintrospect.internal.cache;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Policy;
import io.github.pgintrospect.CacheStatistics;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongSupplier;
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

  /**
   * An answer.
   *
   * @param bytes about how much heap it takes
   * @param asOf the moment before its load began
   * @param maxAgeNanos the staleness limit of the connection that loaded it
   * @param clock that connection's
   */
  record Entry(Object answer, long bytes, Moment asOf, long maxAgeNanos, LongSupplier clock) {}

  private static final int BYTES_PER_ENTRY = 4096;

  final String identity;

  /** Where its connections have found it. Guarded by {@link Servers}. */
  final Set<String> addresses = new HashSet<>();

  private final LongAdder hits = new LongAdder();
  final LongAdder misses = new LongAdder();
  private final LongAdder invalidations = new LongAdder();
  private final Cache<Key, Entry> entries;
  private final Policy<Key, Entry> policy;
  private volatile long changedAt;

  ServerCache(String identity, long maxEntries, long generation) {
    this.identity = identity;
    changedAt = generation;
    entries =
        Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumWeight(maxEntries)
            .weigher(ServerCache::weight)
            .build();
    policy = entries.policy();
  }

  private static int weight(Key key, Entry entry) {
    long bytes = entry.bytes() + Arrays.toString(key.arguments).length();
    return (int) Math.min(Integer.MAX_VALUE, 1 + bytes / BYTES_PER_ENTRY);
  }

  /** Whether what was true at a moment may still be used. */
  boolean isCurrent(Moment asOf, long nanos, long maxAgeNanos) {
    return asOf.generation() >= changedAt && nanos - asOf.nanos() < maxAgeNanos;
  }

  /** The answer, if it may still be used. */
  @Nullable Object find(Key key, long nanos, long maxAgeNanos) {
    // Telling the eviction policy of a read costs more than the read. One in 16 tells it enough.
    boolean sampled = (nanos & 0xF000) == 0;
    Entry entry = sampled ? entries.getIfPresent(key) : policy.getIfPresentQuietly(key);
    if (entry == null || !isCurrent(entry.asOf(), nanos, maxAgeNanos)) {
      return null;
    }
    hits.increment();
    return entry.answer();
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

  void dropExpired() {
    entries
        .asMap()
        .values()
        .removeIf(entry -> !isCurrent(entry.asOf, entry.clock.getAsLong(), entry.maxAgeNanos));
  }

  void clear() {
    entries.invalidateAll();
  }

  /** Of the limits that the connections give, the smallest holds. */
  void limitTo(long maxEntries) {
    Policy.Eviction<Key, Entry> size = policy.eviction().orElseThrow();
    if (maxEntries < size.getMaximum()) {
      size.setMaximum(maxEntries);
    }
  }

  CacheStatistics statistics() {
    dropExpired();
    entries.cleanUp();
    return new CacheStatistics(
        hits.sum(), misses.sum(), invalidations.sum(), entries.estimatedSize());
  }
}
