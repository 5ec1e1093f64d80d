package io.github.pgintrospect.internal.cache;

import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.internal.sql.Effect;
import java.sql.SQLException;
import java.util.stream.Collectors;

/**
 * Everything but the catalog that a cached answer may depend on, as the server reports it beside
 * each load.
 *
 * @param server tells one run of one server from every other
 * @param role the current role
 * @param path the search path as it was set; with the role, the catalog decides the effective one
 * @param otherSettings the database, the session user, recovery, and the settings that shape
 *     printed values
 * @param temporary whether the session has a temporary schema, whose objects hide others
 * @param keepsSnapshots whether the session's transactions keep one snapshot by default
 * @param oldSnapshot whether this transaction does
 * @param written whether this transaction has written, and so may have changed the catalog unseen
 */
record SessionContext(
    String server,
    String role,
    String path,
    String otherSettings,
    boolean temporary,
    boolean keepsSnapshots,
    boolean oldSnapshot,
    boolean written) {

  // current_schemas is not called, since it can create the temporary schema. The path of pg_class
  // holds the database's OID, and needs no right to read pg_database. Every miss pays for
  // each call here, and far more for printing a ROW than an ARRAY.
  private static final String SQL =
      """
      SELECT (date_part('epoch', pg_postmaster_start_time()) * 1000000::float8)::int8 AS started,
             current_setting('port') AS port, current_user AS role,
             current_setting('search_path') AS path,
             ARRAY[pg_relation_filepath(1259::oid::regclass), current_database()::text,
                   session_user::text, pg_is_in_recovery()::text, %s]::text AS other,
             pg_my_temp_schema() AS temporary,
             current_setting('default_transaction_isolation') AS usual,
             current_setting('transaction_isolation') AS isolation,
             #if(ASSIGNED_XID) pg_current_xact_id_if_assigned() IS NOT NULL #else %s #end AS written
      """;

  static final Query<SessionContext> QUERY =
      query(
          "EXISTS (SELECT FROM pg_locks WHERE pid = pg_backend_pid() AND locktype = 'transactionid')");

  /**
   * With no transaction open, an old server is spared pg_locks, for which Greenplum asks each
   * segment.
   */
  static final Query<SessionContext> WHEN_IDLE = query("false");

  /** Whether a name means one of the session's temporary relations. */
  static final Query<Boolean> IS_TEMPORARY =
      Query.live(
              """
          SELECT FROM pg_class
          WHERE oid = to_regclass(?::text)::oid AND relnamespace = pg_my_temp_schema()
          """,
              Rows::next)
          .core();

  private static Query<SessionContext> query(String writtenOnOldServer) {
    String settings =
        Effect.PRINT_SETTINGS.stream()
            .map(SessionContext::setting)
            .collect(Collectors.joining(", "));
    return Query.live(SQL.formatted(settings, writtenOnOldServer), rows -> read(rows.one())).core();
  }

  private static String setting(String name) {
    String call = "current_setting('" + name + "')";
    return name.equals("row_security") ? "#if(ROW_SECURITY) " + call + " #else '' #end" : call;
  }

  private static SessionContext read(Rows row) throws SQLException {
    return new SessionContext(
        row.number("started") + ":" + row.text("port"),
        row.text("role"),
        row.text("path"),
        row.text("other"),
        row.number("temporary") != 0,
        !row.text("usual").startsWith("read "),
        !row.text("isolation").startsWith("read "),
        row.bool("written"));
  }
}
