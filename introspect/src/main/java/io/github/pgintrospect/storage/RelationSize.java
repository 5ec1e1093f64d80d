package io.github.pgintrospect.storage;

/**
 * The bytes that a relation takes on disk.
 *
 * @param main its rows or index entries, as {@code pg_relation_size} gives
 * @param freeSpaceMap its free space map
 * @param visibilityMap its visibility map
 * @param initFork the empty copy that an unlogged relation is reset to
 * @param table all of these and its TOAST data, as {@code pg_table_size} gives
 * @param indexes its indexes, as {@code pg_indexes_size} gives
 */
public record RelationSize(
    long main, long freeSpaceMap, long visibilityMap, long initFork, long table, long indexes) {

  /** Returns the size with indexes, like {@code pg_total_relation_size}. */
  public long total() {
    return table + indexes;
  }
}
