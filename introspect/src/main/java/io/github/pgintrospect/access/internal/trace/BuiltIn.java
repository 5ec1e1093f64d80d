package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The built-in routines that check a right of their own, beyond EXECUTE, or that run SQL. */
public enum BuiltIn {
  NEXTVAL("nextval", "USAGE on the sequence that it is given"),
  CURRVAL("currval|lastval", "USAGE or SELECT on the sequence that it reads"),
  SETVAL("setval", "UPDATE on the sequence that it is given"),
  SEQUENCE_STATE(
      "pg_sequence_last_value|pg_get_sequence_data", "SELECT on the sequence that it is given"),
  SEQUENCE_DEFINITION("pg_sequence_parameters", "a privilege on the sequence that it is given"),
  TABLE_TO_XML("table_to_xml(_and_xmlschema)?|currtid2", "SELECT on the table that it is given"),
  RUN_SQL(
      "(query_to_xml|cursor_to_xml|schema_to_xml|database_to_xml).*|ts_stat|ts_rewrite",
      "what the query needs that it runs"),
  READ_SETTING("current_setting", "the role pg_read_all_settings for a few settings"),
  CHANGE_SETTING("set_config", "a superuser or a grant for many settings"),
  DATABASE_SIZE(
      "pg_database_size",
      "CONNECT on the database that it is given, or the role pg_read_all_stats"),
  TABLESPACE_SIZE(
      "pg_tablespace_size",
      "CREATE on the tablespace that it is given, or the role pg_read_all_stats"),
  READ_LARGE_OBJECT("lo_get|lo_export", "SELECT on the large object that it is given"),
  WRITE_LARGE_OBJECT("lo_put", "UPDATE on the large object that it is given"),
  OPEN_LARGE_OBJECT("lo_open", "SELECT or UPDATE on the large object that it is given"),
  OWN_OBJECT(
      "lo_unlink|brin_(de)?summarize_.*|gin_clean_pending_list",
      "the owner of the object that it is given"),
  STATISTICS(
      "pg_(restore|clear)_(relation|attribute|extended)_stats",
      "MAINTAIN on the table that it is given"),
  READ_FILE(
      "pg_(read_file|read_binary_file|stat_file|ls_dir)",
      "the role pg_read_server_files for a path outside the server's own folders"),
  SIGNAL(
      "pg_(cancel|terminate)_backend",
      "the role pg_signal_backend for the session of another role, and a superuser for that of a superuser"),
  REPLICATION(
      "pg_(create|copy)_(physical|logical)_replication_slot|pg_drop_replication_slot|pg_replication_slot_advance|pg_logical_slot_.*_changes|pg_sync_replication_slots",
      "the attribute REPLICATION"),
  SUPERUSER(
      "pg_import_system_collations|pg_nextoid|pg_stop_making_pinned_objects|pg_(read_file|rotate_logfile)_old",
      "a superuser"),
  SESSIONS(
      "pg_stat_get_(activity|progress_info|wal_senders|wal_receiver|backend_(activity.*|client_.*|start|xact_start|wait_event.*))",
      "the role pg_read_all_stats, which pg_monitor includes, to show more than the role's own sessions"),
  ALL_SETTINGS(
      "pg_show_all_settings",
      "the role pg_read_all_settings, which pg_monitor includes, to show every setting");

  /** Stands for the database of the session. No real one has this name. */
  public static final ObjectId CURRENT_DATABASE = ObjectId.of(ObjectKind.DATABASE, "");

  private final Pattern names;
  final String takes;

  BuiltIn(String names, String takes) {
    this.names = Pattern.compile(names);
    this.takes = takes;
  }

  private static final Map<String, Optional<BuiltIn>> BY_NAME = new ConcurrentHashMap<>();

  public static @Nullable BuiltIn of(ObjectId routine) {
    return !"pg_catalog".equals(routine.schema())
        ? null
        : BY_NAME
            .computeIfAbsent(
                routine.name(),
                name ->
                    Stream.of(values())
                        .filter(each -> each.names.matcher(name).matches())
                        .findFirst())
            .orElse(null);
  }
}
