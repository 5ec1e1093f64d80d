package io.github.pgintrospect.transaction;

import java.time.Instant;
import java.util.OptionalLong;

/**
 * A commit that the server tracked.
 *
 * @param shortId the transaction's 32-bit id
 * @param time when it committed
 * @param origin the id of its replication origin, 0 for a local commit; empty before PostgreSQL 14
 */
public record Commit(long shortId, Instant time, OptionalLong origin) {}
