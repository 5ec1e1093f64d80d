package io.github.pgintrospect.transaction.internal;

import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.transaction.ControlCheckpoint;
import io.github.pgintrospect.transaction.ControlInit;
import io.github.pgintrospect.transaction.ControlRecovery;
import io.github.pgintrospect.transaction.ControlSystem;
import io.github.pgintrospect.transaction.Lsn;
import java.sql.SQLException;

/** Reads the control file. */
final class ControlQueries {
  static final Query<ControlCheckpoint> CHECKPOINT =
      Query.live(
          """
          SELECT c.*, #if(CHECKPOINT_DECODING) logical_decoding #else NULL::bool #end AS decoding
          FROM pg_control_checkpoint() c
          """,
          rows -> checkpoint(rows.one()));
  static final Query<ControlSystem> SYSTEM =
      Query.live("SELECT * FROM pg_control_system()", rows -> system(rows.one()));
  static final Query<ControlInit> INIT =
      Query.live(
          """
          -- The column is new in 18, and JSON gives NULL where it is absent.
          SELECT c.*, (to_json(c) ->> 'default_char_signedness')::bool AS signed_char
          FROM pg_control_init() c
          """,
          rows -> init(rows.one()));
  static final Query<ControlRecovery> RECOVERY =
      Query.live("SELECT * FROM pg_control_recovery()", rows -> recovery(rows.one()));

  private ControlQueries() {}

  private static ControlCheckpoint checkpoint(Rows row) throws SQLException {
    return new ControlCheckpoint(
        Lsn.parse(row.text("checkpoint_lsn")),
        Lsn.parse(row.text("redo_lsn")),
        row.text("redo_wal_file"),
        row.integer("timeline_id"),
        row.integer("prev_timeline_id"),
        row.bool("full_page_writes"),
        fullId(row.text("next_xid")),
        row.number("next_oid"),
        row.number("next_multixact_id"),
        row.number("next_multi_offset"),
        row.number("oldest_xid"),
        row.number("oldest_xid_dbid"),
        row.number("oldest_active_xid"),
        row.number("oldest_multi_xid"),
        row.number("oldest_multi_dbid"),
        row.number("oldest_commit_ts_xid"),
        row.number("newest_commit_ts_xid"),
        row.instant("checkpoint_time"),
        row.optionalBool("decoding"));
  }

  private static ControlSystem system(Rows row) throws SQLException {
    return new ControlSystem(
        row.integer("pg_control_version"),
        row.integer("catalog_version_no"),
        row.number("system_identifier"),
        row.instant("pg_control_last_modified"));
  }

  private static ControlInit init(Rows row) throws SQLException {
    return new ControlInit(
        row.integer("max_data_alignment"),
        row.integer("database_block_size"),
        row.integer("blocks_per_segment"),
        row.integer("wal_block_size"),
        row.integer("bytes_per_wal_segment"),
        row.integer("max_identifier_length"),
        row.integer("max_index_columns"),
        row.integer("max_toast_chunk_size"),
        row.integer("large_object_chunk_size"),
        row.bool("float8_pass_by_value"),
        row.integer("data_page_checksum_version"),
        row.optionalBool("signed_char"));
  }

  private static ControlRecovery recovery(Rows row) throws SQLException {
    return new ControlRecovery(
        Lsn.parse(row.text("min_recovery_end_lsn")),
        row.integer("min_recovery_end_timeline"),
        Lsn.parse(row.text("backup_start_lsn")),
        Lsn.parse(row.text("backup_end_lsn")),
        row.bool("end_of_backup_record_required"));
  }

  private static long fullId(String epochAndId) {
    String[] parts = epochAndId.split(":", 2);
    return (Long.parseLong(parts[0]) << 32) | Long.parseLong(parts[1]);
  }
}
