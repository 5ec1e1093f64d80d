package io.github.pgintrospect.internal.query;

import io.github.pgintrospect.name.Identifiers;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/**
 * Keeps a question from opening a temporary relation in the caller's transaction. The server would
 * refuse PREPARE TRANSACTION afterwards, in spite of the rollback to our savepoint.
 *
 * <p>The guard goes before the question, in the same round trip, so it stops it by failing. It
 * passes where the server allows no two-phase commit, and where the transaction has used a
 * temporary relation by itself.
 */
final class TemporaryGuard {
  /** A call in a query's text, and the condition under which it opens relation {@code c}. */
  private record Opener(String call, String condition) {}

  private static final List<Opener> OPENERS =
      List.of(
          new Opener("pg_relation_size(", "true"),
          new Opener("pg_get_object_address(", "true"),
          new Opener("pg_get_viewdef(", "true"),
          new Opener("pg_get_ruledef(", "true"),
          new Opener("pg_get_statisticsobjdef(", "true"),
          new Opener("pg_get_expr(pol", "true"),
          new Opener("pg_get_expr(relpartbound", "c.relispartition"),
          new Opener("pg_get_partition_constraintdef(", "c.relispartition"),
          new Opener("pg_get_partkeydef(", "c.relkind = 'p'"),
          new Opener("pg_get_indexdef(", "c.relhasindex OR c.relkind = ANY ('{i,I}')"),
          new Opener(
              "pg_get_constraintdef(",
              "EXISTS (SELECT FROM pg_constraint WHERE conrelid = c.oid AND contype = ANY ('{c,x}'))"),
          new Opener(
              "pg_get_triggerdef(",
              "EXISTS (SELECT FROM pg_trigger WHERE tgrelid = c.oid AND tgqual IS NOT NULL)"),
          new Opener(
              "pg_get_expr(f.adbin",
              "EXISTS (SELECT FROM pg_attribute WHERE attrelid = c.oid AND attgenerated <> '')"));

  private static final String BY_NAME = "ARRAY[c.oid::text, c.relname::text] && given";
  private static final String BY_SCHEMA =
      "(SELECT ARRAY[oid::text, nspname::text] FROM pg_namespace WHERE oid = c.relnamespace) && given";

  /** The OID is the relation's, or that of its constraint, trigger, rule or statistics. */
  private static final String BY_OID =
      """
      c.oid::text = ANY (given) OR EXISTS (
        SELECT FROM pg_depend WHERE refclassid = 'pg_catalog.pg_class'::regclass
          AND refobjid = c.oid AND objid::text = ANY (given) AND deptype <> 'n')
      """;

  private static final String SQL =
      """
      SELECT (c.relname::text || ' is temporary')::int4 FROM pg_class c, (SELECT ?::text[] AS given) g
      WHERE pg_my_temp_schema() <> 0::oid AND current_setting('max_prepared_transactions') <> '0'
        AND c.relnamespace = pg_my_temp_schema() AND (%s) AND (%s)
        AND NOT EXISTS (SELECT FROM pg_locks l JOIN pg_class t ON t.oid = l.relation
                        WHERE l.pid = pg_backend_pid() AND t.relnamespace = pg_my_temp_schema())
      """;

  private TemporaryGuard() {}

  /** The guard for a query's text, or the empty string if that opens no relation. */
  static String of(String sql) {
    String opened =
        OPENERS.stream()
            .filter(opener -> sql.contains(opener.call()))
            .map(Opener::condition)
            .collect(Collectors.joining(" OR "));
    return opened.isEmpty()
        ? ""
        : CatalogSql.render(SQL.formatted(meant(sql), opened), Integer.MAX_VALUE);
  }

  /** The condition under which a query's arguments lead to relation {@code c}. */
  private static String meant(String sql) {
    if (sql.contains("regnamespacein(")) {
      return BY_SCHEMA;
    }
    return sql.contains("regclassin(") || sql.contains("pg_get_object_address(") ? BY_NAME : BY_OID;
  }

  /**
   * The guard's argument, which lists what may name a temporary relation, and then the question's.
   */
  static Object[] withNames(Object[] arguments) {
    List<String> names = new ArrayList<>();
    Object[] all = new Object[arguments.length + 1];
    for (int i = 0; i < arguments.length; i++) {
      all[i + 1] = arguments[i];
      List<?> parts = arguments[i] instanceof List<?> list ? list : partsOf(arguments[i]);
      boolean qualified = parts.size() > 1 && parts.get(0).toString().startsWith("pg_temp");
      // In an object's address, the name of a column or a trigger follows that of its table.
      if (qualified || parts.size() == 1 || (parts.size() == 2 && arguments[i] instanceof List)) {
        names.add(parts.get(qualified ? 1 : 0).toString());
      }
    }
    all[0] = names;
    return all;
  }

  /** The parts of a name, without the database's. */
  private static List<String> partsOf(Object argument) {
    String text = String.valueOf(argument);
    try {
      List<String> parts = Identifiers.parse(text);
      return parts.subList(Math.max(0, parts.size() - 2), parts.size());
    } catch (SQLException notAName) {
      // It may be an OID.
      return List.of(text);
    }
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
