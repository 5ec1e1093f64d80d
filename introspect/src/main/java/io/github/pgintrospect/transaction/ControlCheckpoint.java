package io.github.pgintrospect.transaction;

import java.time.Instant;
import java.util.Optional;

/**
 * The latest checkpoint: the row of {@code pg_control_checkpoint}.
 *
 * @param checkpointLsn where its record is
 * @param redoLsn where replay would start
 * @param redoWalFile the file that holds that position
 * @param timeline its timeline
 * @param previousTimeline the timeline before, or the same if it began none
 * @param fullPageWrites whether full-page writes were on
 * @param nextFullId the next full transaction id
 * @param nextOid the next OID
 * @param nextMultixactId the next multixact id
 * @param nextMultixactOffset the next offset among multixact members
 * @param oldestId the oldest short id that is not frozen
 * @param oldestIdDatabase the OID of the database that has it
 * @param oldestActiveId the oldest running short id, or 0 if not recorded
 * @param oldestMultixactId the oldest multixact id in use
 * @param oldestMultixactDatabase the OID of the database that has it
 * @param oldestCommitTimeId the oldest short id with a commit time, or 0 if they are not tracked
 * @param newestCommitTimeId the newest such id, or 0
 * @param time when it began
 * @param logicalDecoding whether logical decoding was on; empty before PostgreSQL 19
 */
public record ControlCheckpoint(
    Lsn checkpointLsn,
    Lsn redoLsn,
    String redoWalFile,
    int timeline,
    int previousTimeline,
    boolean fullPageWrites,
    long nextFullId,
    long nextOid,
    long nextMultixactId,
    long nextMultixactOffset,
    long oldestId,
    long oldestIdDatabase,
    long oldestActiveId,
    long oldestMultixactId,
    long oldestMultixactDatabase,
    long oldestCommitTimeId,
    long newestCommitTimeId,
    Instant time,
    Optional<Boolean> logicalDecoding) {
  /** A checkpoint of a server before PostgreSQL 19. */
  public ControlCheckpoint(
      Lsn checkpointLsn,
      Lsn redoLsn,
      String redoWalFile,
      int timeline,
      int previousTimeline,
      boolean fullPageWrites,
      long nextFullId,
      long nextOid,
      long nextMultixactId,
      long nextMultixactOffset,
      long oldestId,
      long oldestIdDatabase,
      long oldestActiveId,
      long oldestMultixactId,
      long oldestMultixactDatabase,
      long oldestCommitTimeId,
      long newestCommitTimeId,
      Instant time) {
    this(
        checkpointLsn,
        redoLsn,
        redoWalFile,
        timeline,
        previousTimeline,
        fullPageWrites,
        nextFullId,
        nextOid,
        nextMultixactId,
        nextMultixactOffset,
        oldestId,
        oldestIdDatabase,
        oldestActiveId,
        oldestMultixactId,
        oldestMultixactDatabase,
        oldestCommitTimeId,
        newestCommitTimeId,
        time,
        Optional.empty());
  }
}
