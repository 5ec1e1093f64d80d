package io.github.pgintrospect.internal.query;

import java.sql.SQLFeatureNotSupportedException;

/** Everything that differs between server versions, with the first major version that has it. */
public enum Feature {
  INTROSPECTION(12, "pgintrospect"),

  XID8(13, "The type xid8"),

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

  private final int since;
  private final String label;

  Feature(int since, String label) {
    this.since = since;
    this.label = label;
  }

  public boolean isIn(int major) {
    return major >= since;
  }

  public void requireIn(int major) throws SQLFeatureNotSupportedException {
    if (!isIn(major)) {
      throw new SQLFeatureNotSupportedException(
          label + " needs PostgreSQL " + since + " or later, and this server is " + major, "0A000");
    }
  }
}
