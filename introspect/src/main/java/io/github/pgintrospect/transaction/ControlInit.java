package io.github.pgintrospect.transaction;

import java.util.Optional;

/**
 * What is fixed for the life of the cluster: the row of {@code pg_control_init}.
 *
 * @param maxDataAlignment the strictest alignment, in bytes
 * @param blockSize the bytes in a data block
 * @param blocksPerSegment the blocks in one file of a relation
 * @param walBlockSize the bytes in a block of the write-ahead log
 * @param walSegmentSize the bytes in one of its files
 * @param maxIdentifierLength the bytes in a name, with its terminator
 * @param maxIndexColumns the most columns in an index
 * @param maxToastChunkSize the bytes in a chunk of a TOAST value
 * @param largeObjectChunkSize the bytes in a chunk of a large object
 * @param float8PassByValue whether 8-byte values are passed by value
 * @param dataChecksumVersion the version of data checksums, or 0 if they are off
 * @param signedChar whether the cluster takes C's char as signed; empty before PostgreSQL 18
 */
public record ControlInit(
    int maxDataAlignment,
    int blockSize,
    int blocksPerSegment,
    int walBlockSize,
    int walSegmentSize,
    int maxIdentifierLength,
    int maxIndexColumns,
    int maxToastChunkSize,
    int largeObjectChunkSize,
    boolean float8PassByValue,
    int dataChecksumVersion,
    Optional<Boolean> signedChar) {}
