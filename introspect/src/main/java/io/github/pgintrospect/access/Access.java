package io.github.pgintrospect.access;

import java.sql.SQLException;

/** Takes a snapshot of all access in the database, for an {@link AccessModel} to explain. */
public interface Access {
  /** Takes a snapshot with the {@linkplain SnapshotOptions#defaults default options}. */
  default Snapshot snapshot() throws SQLException {
    return snapshot(SnapshotOptions.defaults());
  }

  /**
   * Reads roles, objects and their ACLs in one read-only transaction, and then the positions of
   * sequences. It needs no superuser and works on a standby. Whatever a missing privilege or a lock
   * kept it from reading is listed in {@link Snapshot#gaps}.
   *
   * <p>If the caller has a transaction open, that one is used, at its isolation level.
   */
  Snapshot snapshot(SnapshotOptions options) throws SQLException;
}
