package io.github.pgintrospect.transaction;

import java.util.OptionalInt;

/**
 * How far the WAL summarizer has come. Timeline and positions are zero until it has run.
 *
 * @param timeline the timeline of the last summary written
 * @param summarized where that summary ends
 * @param pending how far the summarizer has read
 * @param pid the id of its process, if it is running
 */
public record WalSummarizerState(long timeline, Lsn summarized, Lsn pending, OptionalInt pid) {}
