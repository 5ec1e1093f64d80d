package io.github.pgintrospect.transaction;

/**
 * The state of recovery, in which a position of 0/0 means none: the row of {@code
 * pg_control_recovery}.
 *
 * @param minRecoveryEndLsn how far replay must get for the data to be consistent
 * @param minRecoveryEndTimeline the timeline of that position
 * @param backupStartLsn where the backup being restored starts
 * @param backupEndLsn where it ends
 * @param endOfBackupRecordRequired whether replay must reach the backup's end record
 */
public record ControlRecovery(
    Lsn minRecoveryEndLsn,
    int minRecoveryEndTimeline,
    Lsn backupStartLsn,
    Lsn backupEndLsn,
    boolean endOfBackupRecordRequired) {}
