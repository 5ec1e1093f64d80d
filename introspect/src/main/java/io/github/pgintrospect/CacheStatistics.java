package io.github.pgintrospect;

/**
 * The counts of one server's cache, over all of its connections in this JVM, since the first of
 * them asked a question.
 *
 * @param hits answers given with no round trip
 * @param misses answers that were looked for and had to be loaded
 * @param invalidations times that a committed change or {@link Introspector#invalidate()} outdated
 *     all entries
 * @param entries answers held now
 */
public record CacheStatistics(long hits, long misses, long invalidations, long entries) {}
