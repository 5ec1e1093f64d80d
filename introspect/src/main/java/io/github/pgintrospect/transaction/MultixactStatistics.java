package io.github.pgintrospect.transaction;

/**
 * How much the server keeps about shared row locks: the row of {@code pg_get_multixact_stats}.
 *
 * @param multixacts how many multixact ids are in use
 * @param members how many members they have in all
 * @param membersSize the bytes that those members take
 * @param oldestMultixactId the oldest multixact id in use
 */
public record MultixactStatistics(
    long multixacts, long members, long membersSize, long oldestMultixactId) {}
