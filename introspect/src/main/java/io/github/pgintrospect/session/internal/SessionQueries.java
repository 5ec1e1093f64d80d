package io.github.pgintrospect.session.internal;

import io.github.pgintrospect.internal.query.Greenplum;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.session.LoadedModule;
import io.github.pgintrospect.session.ServerVersion;
import java.net.InetSocketAddress;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** The questions that one function of the server answers. */
final class SessionQueries {
  static final Query<Optional<String>> TEMP_SCHEMA =
      optionalText("(SELECT nspname FROM pg_namespace WHERE oid = pg_my_temp_schema())");
  static final Query<String> DATABASE = cachedText("current_database()").core();
  static final Query<String> CURRENT_USER = cachedText("current_user").core();
  static final Query<String> SESSION_USER = cachedText("session_user").core();
  static final Query<Optional<String>> SYSTEM_USER = optionalText("system_user");
  static final Query<ServerVersion> VERSION =
      value(
              Greenplum.VERSION + " AS greenplum, current_setting('server_version_num')::int4",
              SessionQueries::version)
          .core();
  static final Query<String> VERSION_TEXT = text("version()").core();
  static final Query<String> UNICODE = text("unicode_version()");
  static final Query<Optional<String>> ICU_UNICODE = optionalText("icu_unicode_version()");
  static final Query<Optional<InetSocketAddress>> CLIENT =
      address("inet_client_addr()", "inet_client_port()");
  static final Query<Optional<InetSocketAddress>> SERVER =
      address("inet_server_addr()", "inet_server_port()");
  static final Query<Integer> PID = value("pg_backend_pid()", row -> row.integer("v"));
  static final Query<Instant> STARTED =
      value("pg_postmaster_start_time()", row -> row.instant("v"));
  static final Query<Instant> LOADED = value("pg_conf_load_time()", row -> row.instant("v"));
  static final Query<Boolean> RECOVERY = bool("pg_is_in_recovery()");
  static final Query<List<Integer>> BLOCKERS = pids("pg_blocking_pids");
  static final Query<List<Integer>> SNAPSHOT_BLOCKERS = pids("pg_safe_snapshot_blocking_pids");
  static final Query<List<String>> CHANNELS =
      value("ARRAY(SELECT pg_listening_channels())", row -> row.texts("v"));
  static final Query<Double> QUEUE_USAGE =
      value("pg_notification_queue_usage()", row -> row.real("v"));
  static final Query<Integer> TRIGGER_DEPTH = value("pg_trigger_depth()", row -> row.integer("v"));
  static final Query<String> QUERY = text("current_query()");
  static final Query<Boolean> JIT = bool("pg_jit_available()");
  static final Query<Boolean> NUMA = bool("pg_numa_available()");
  static final Query<List<LoadedModule>> MODULES =
      Query.live(
          "SELECT * FROM pg_get_loaded_modules()",
          rows ->
              rows.list(
                  row ->
                      new LoadedModule(
                          row.optionalText("module_name"),
                          row.optionalText("version"),
                          row.text("file_name"))));
  static final Query<Optional<String>> LOG_FILE = optionalText("pg_current_logfile()");
  static final Query<Optional<String>> LOG_FILE_OF = optionalText("pg_current_logfile(?::text)");
  static final Query<Optional<Boolean>> OTHER_TEMP_SCHEMA =
      Query.live(
          """
          SELECT pg_is_other_temp_schema(oid) AS v
          FROM pg_namespace WHERE oid = regnamespacein(?::text::cstring)::oid
          """,
          rows -> rows.first(row -> row.bool("v")));

  private SessionQueries() {}

  private static ServerVersion version(Rows row) throws SQLException {
    int major = row.integer("v") / 10000;
    int rest = row.integer("v") % 10000;
    return new ServerVersion(major, major < 10 ? rest / 100 : rest, row.optionalText("greenplum"));
  }

  private static <T> Query<T> value(String expression, Query.Reader<T> reader) {
    return Query.live("SELECT " + expression + " AS v", rows -> reader.read(rows.one()));
  }

  private static Query<String> cachedText(String expression) {
    return Query.cached("SELECT " + expression + " AS v", rows -> rows.one().text("v"));
  }

  private static Query<String> text(String expression) {
    return value(expression, row -> row.text("v"));
  }

  private static Query<Optional<String>> optionalText(String expression) {
    return value(expression, row -> row.optionalText("v"));
  }

  private static Query<Boolean> bool(String expression) {
    return value(expression, row -> row.bool("v"));
  }

  private static Query<List<Integer>> pids(String function) {
    // A parallel query's blockers are listed once for each of its workers.
    return Query.live(
        "SELECT DISTINCT v FROM unnest(" + function + "(?::int4)) v ORDER BY v",
        rows -> rows.list(row -> row.integer("v")));
  }

  private static Query<Optional<InetSocketAddress>> address(String address, String port) {
    return Query.live(
        "SELECT host(a) AS host, " + port + " AS port FROM " + address + " a WHERE a IS NOT NULL",
        rows -> rows.first(SessionQueries::socketAddress));
  }

  private static InetSocketAddress socketAddress(Rows row) throws SQLException {
    // The host is numeric, so no name is looked up.
    return new InetSocketAddress(row.text("host"), row.integer("port"));
  }
}
