package io.github.pgintrospect.transaction;

/**
 * A file that lists the blocks changed in one stretch of the write-ahead log, for incremental
 * backups.
 *
 * @param timeline the timeline that it covers
 * @param start where the stretch begins
 * @param end where the stretch ends
 */
public record WalSummary(long timeline, Lsn start, Lsn end) {
  /**
   * An entry of a summary.
   *
   * @param fileNode the number of the relation's file, as {@code pg_relation_filenode} gives
   * @param tablespaceOid the OID of its tablespace
   * @param databaseOid the OID of its database, or 0 for a shared relation
   * @param fork 0 for the main fork, 1 the free space map, 2 the visibility map, 3 the init fork
   * @param number the block that changed, or for a limit the fork's new length
   * @param limit whether the fork was truncated, created or dropped, and not a block changed
   */
  public record Block(
      long fileNode, long tablespaceOid, long databaseOid, int fork, long number, boolean limit) {}
}
