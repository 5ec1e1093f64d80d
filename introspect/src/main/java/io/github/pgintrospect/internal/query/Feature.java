package io.github.pgintrospect.internal.query;

import java.sql.SQLFeatureNotSupportedException;

/** Everything that differs between server versions, with the first version that has it. */
public enum Feature {
  /** The core helpers, whose queries are marked {@link Query#core}. */
  INTROSPECTION(9, 4, "pgintrospect"),

  ROW_SECURITY(9, 5, "Row security"),
  LOOKUP_BY_TEXT(9, 6, "to_regclass of a text"),

  // 9.6 has these three. It goes without them, so that the SQL for 9.4 runs on a server that we
  // test.
  NAME_FUNCTIONS(10, "parse_ident, to_regnamespace and to_regrole"),
  ARRAY_POSITION(10, "array_position"),
  JSONB_AGGREGATES(10, "jsonb_object_agg"),

  SEQUENCE_CATALOG(10, "pg_sequence"),
  IDENTITY(10, "An identity column"),
  PARTITIONS(10, "A partitioned table"),
  ASSIGNED_XID(10, "txid_current_if_assigned"),

  WHOLE_API(12, "This part of pgintrospect"),
  ACCESS_MODEL(12, "Auditing and explaining access"),
  EXPLAINED_ERRORS(12, "introspect.explainErrors"),
  REHEARSALS(12, "A rehearsal"),
  RECORDING(12, "introspect.record"),
  SEQUENCE_DATA_CHECK(12, "Sequences.checkAgainstData"),
  PARTITION_ROOT(12, "pg_partition_root"),
  MATERIALIZED_CTE(12, "WITH ... AS MATERIALIZED"),

  XID8(13, "The type xid8"),
  AFTER_GREENPLUM(13, "A version on which no Greenplum is built"),
  REGCOLLATION(13, "The type regcollation"),
  PARENT_ALONE_CHECKED(13, "TRUNCATE and LOCK that need no privilege on a table's children"),
  HIDDEN_PASSPHRASE_COMMAND(13, "An ssl_passphrase_command that only some roles may read"),
  UPDATE_SKIPS_GENERATED(13, "An UPDATE that computes only the generated columns that it affects"),
  TRIGGER_PARENT(13, "pg_trigger.tgparentid"),

  MULTIRANGES(14, "A multirange type"),
  SQL_FUNCTION_BODIES(14, "pg_get_function_sqlbody"),
  CATALOG_FOREIGN_KEYS(14, "pg_get_catalog_foreign_keys"),
  BARE_LABEL_KEYWORDS(14, "The barelabel column of pg_get_keywords"),
  COMMIT_ORIGIN(14, "pg_xact_commit_timestamp_origin"),

  IDLE_TRANSACTION_TIMEOUT(10, "idle_in_transaction_session_timeout"),
  FOREIGN_TRUNCATE(14, "TRUNCATE of a foreign table"),
  CONNECTION_CHECK(14, "client_connection_check_interval"),
  SCHEMA_PUBLICATIONS(15, "A publication of a schema"),
  PARAMETER_PRIVILEGES(15, "has_parameter_privilege"),
  ON_DELETE_COLUMNS(15, "ON DELETE SET NULL with a list of columns"),
  SETTING_FLAGS(15, "pg_settings_get_flags"),
  ICU_LOCALE_COLUMN(15, "pg_collation.colliculocale"),

  SECURITY_INVOKER(15, "A view with security_invoker"),
  LIMITED_CREATEROLE(16, "CREATEROLE that grants only the roles that it administers"),
  MEMBERSHIP_OPTIONS(16, "The SET and INHERIT options of a role membership"),
  GRADED_LOCK_PRIVILEGES(16, "Taking a weaker lock with the privilege for a stronger one"),
  MERGE_SKIPS_GENERATED(16, "A MERGE that prepares only the generated columns that it needs"),
  INPUT_VALIDATION(16, "pg_input_is_valid"),
  DECODING_ON_STANDBY(16, "Logical decoding on a standby"),
  SYSTEM_USER(16, "system_user"),

  TRANSACTION_TIMEOUT(17, "transaction_timeout"),
  LOGIN_TRIGGERS(17, "A login trigger"),
  MAINTAIN(17, "The MAINTAIN privilege"),
  MULTIRANGE_FOLLOWS_RANGE(17, "A multirange that shares its range's privileges"),
  PARTITION_IDENTITY(17, "An identity column on a partition"),
  TO_REGTYPEMOD(17, "to_regtypemod"),
  UNICODE_VERSION(17, "unicode_version"),
  WAL_SUMMARIES(17, "WAL summarization"),
  LOCALE_COLUMN(17, "pg_collation.colllocale"),

  LARGE_OBJECT_PRIVILEGES(18, "has_largeobject_privilege"),
  TRIGGER_KEEPS_ROLE(18, "An AFTER trigger that runs as the role that set it off"),
  SEQUENCE_DATA(18, "pg_get_sequence_data"),
  UNENFORCED_CONSTRAINTS(18, "NOT ENFORCED"),
  COPY_FROM_MATERIALIZED_VIEW(18, "COPY of a materialized view"),
  VIEW_FILTERS_CONFLICTS(19, "A view's WHERE clause on the row that ON CONFLICT finds"),
  COPY_FROM_PARTITIONED_TABLE(19, "COPY of a partitioned table"),
  LOADED_MODULES(18, "pg_get_loaded_modules"),
  NUMA(18, "pg_numa_available"),

  ALL_DATA_LARGE_OBJECTS(19, "Large objects for pg_read_all_data and pg_write_all_data"),
  DECODING_ON_DEMAND(19, "Logical decoding with wal_level = replica"),
  MULTIXACT_STATISTICS(19, "pg_get_multixact_stats"),
  CHECKPOINT_DECODING(19, "The logical_decoding column of pg_control_checkpoint"),
  PADDED_LSN(19, "An LSN with leading zeros");

  /** As {@code server_version_num} has it. */
  private final int since;

  private final String label;

  Feature(int major, String label) {
    this(major, 0, label);
  }

  /** Before 10, a release had two numbers. */
  Feature(int major, int second, String label) {
    this.since = major * 10000 + second * 100;
    this.label = label;
  }

  /** Takes a major version, such as 17. 9 stands for 9.6. */
  public boolean isIn(int major) {
    return major >= since / 10000;
  }

  /** Takes a {@code server_version_num}. */
  boolean isInVersion(int version) {
    return version >= since;
  }

  SQLFeatureNotSupportedException refusal(int version) {
    return refusal(label, version);
  }

  SQLFeatureNotSupportedException refusal(String what, int version) {
    return new SQLFeatureNotSupportedException(
        "%s needs PostgreSQL %s or later, and this server is %s"
            .formatted(what, release(since), release(version)),
        "0A000");
  }

  private static String release(int version) {
    return version / 10000 + (version < 100000 ? "." + version / 100 % 100 : "");
  }
}
