package io.github.pgintrospect.session.internal;

import io.github.pgintrospect.internal.query.Query;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Reads the effective search path without side effects.
 *
 * <p>When the first usable entry is {@code pg_temp} and the session has no temporary schema, {@code
 * current_schemas} creates one. That assigns a transaction id, and fails on a standby or without
 * the TEMPORARY privilege. In that one case the query works the path out from the setting instead.
 */
final class SearchPath {
  private static final String SQL =
      """
      SELECT CASE WHEN usable[1] = 'pg_temp' THEN usable
                  ELSE current_schemas(%s)::text[] END AS schemas
      FROM (SELECT ARRAY(
              SELECT schema::text
              FROM regexp_matches(current_setting('search_path'),
                                  '((?:"[^"]*")+)|([^,[:space:]]+)', 'g') WITH ORDINALITY u (m, n),
                   LATERAL (SELECT COALESCE(replace(left(substr(m[1], 2), -1), '""', '"'),
                                            lower(m[2] COLLATE pg_catalog."C"))) e (entry),
                   LATERAL (SELECT CASE WHEN entry = '$user' THEN current_user
                                        ELSE entry::name END) s (schema)
              WHERE pg_my_temp_schema() = 0::oid
                AND (schema = 'pg_temp'
                     OR has_schema_privilege(to_regnamespace(quote_ident(schema))::oid, 'USAGE'))
              ORDER BY n)
            OFFSET 0) path (usable)
      """;

  static final Query<List<String>> EXPLICIT = query(false).core();
  static final Query<List<String>> WITH_IMPLICIT = query(true).core();

  private SearchPath() {}

  private static Query<List<String>> query(boolean implicit) {
    return Query.cached(
        SQL.formatted(implicit), rows -> complete(rows.one().texts("schemas"), implicit));
  }

  /** Does to a path that was worked out what the server has already done to its own. */
  private static List<String> complete(List<String> schemas, boolean implicit) {
    Set<String> path = new LinkedHashSet<>();
    if (implicit && !schemas.contains("pg_catalog")) {
      path.add("pg_catalog");
    }
    path.addAll(schemas);
    return List.copyOf(path);
  }
}
