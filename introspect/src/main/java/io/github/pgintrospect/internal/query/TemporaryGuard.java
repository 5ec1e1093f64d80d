package io.github.pgintrospect.internal.query;

import io.github.pgintrospect.name.Identifiers;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/**
 * Keeps a question from opening a temporary relation in the caller's transaction. The server would
 * refuse PREPARE TRANSACTION afterwards, in spite of the rollback to our savepoint.
 *
 * <p>The guard goes before the question, in the same round trip, so it stops it by failing. It
 * passes where the server allows no two-phase commit, and where the transaction has used a
 * temporary relation by itself.
 */
final class TemporaryGuard {
  private static final Pattern ALWAYS_OPENS =
      Pattern.compile(
          "pg_(?:relation_size|get_(?:view|rule|partition_constraint)def|\\w+_is_updatable)\\(");

  private static final Pattern OPENS_TO_PRINT = Pattern.compile("pg_get_(?:expr|\\w+def)\\(");

  private static final String SQL =
      """
      SELECT (c.relname::text || ' is temporary')::int4 FROM pg_class c
      WHERE pg_my_temp_schema() <> 0::oid AND current_setting('max_prepared_transactions') <> '0'
        AND c.relnamespace = pg_my_temp_schema() AND ARRAY[c.oid::text, c.relname::text] && ?::text[]
        AND (%s)
        AND NOT EXISTS (SELECT FROM pg_locks l JOIN pg_class t ON t.oid = l.relation
                        WHERE l.pid = pg_backend_pid() AND t.relnamespace = c.relnamespace)
      """;

  private static final String OF_ANY = CatalogSql.render(SQL.formatted("true"), 0);

  private static final String OF_EXPRESSIONS =
      CatalogSql.render(
          SQL.formatted(
              """
              c.relkind <> 'r' OR c.relhasindex OR c.relhastriggers OR c.relispartition
              OR c.relchecks > 0 OR EXISTS (SELECT FROM pg_attrdef WHERE adrelid = c.oid)
              OR EXISTS (SELECT FROM pg_policy WHERE polrelid = c.oid)
              """),
          0);

  private TemporaryGuard() {}

  /** The guard for a query's text, or the empty string if that opens no relation. */
  static String of(String sql) {
    if (ALWAYS_OPENS.matcher(sql).find()) {
      return OF_ANY;
    }
    return OPENS_TO_PRINT.matcher(sql).find() ? OF_EXPRESSIONS : "";
  }

  /**
   * The guard's argument, which lists what may name a temporary relation, and then the question's.
   */
  static Object[] withNames(Object[] arguments) {
    List<String> names = new ArrayList<>();
    Object[] all = new Object[arguments.length + 1];
    for (int i = 0; i < arguments.length; i++) {
      all[i + 1] = arguments[i];
      String text = String.valueOf(arguments[i]);
      try {
        List<String> parts = Identifiers.parse(text);
        if (parts.size() == 1 || parts.get(parts.size() - 2).startsWith("pg_temp")) {
          names.add(parts.get(parts.size() - 1));
        }
      } catch (SQLException notAName) {
        // It may be an OID.
        names.add(text);
      }
    }
    all[0] = names;
    return all;
  }

  static boolean hasStopped(SQLException failure) {
    return "22P02".equals(failure.getSQLState());
  }

  static SQLException refusal() {
    return new SQLException(
        "This question would open a temporary relation, after which the open transaction could not"
            + " be prepared for two-phase commit; ask it outside a transaction",
        "25001");
  }
}
