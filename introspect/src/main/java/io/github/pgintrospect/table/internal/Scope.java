package io.github.pgintrospect.table.internal;

import io.github.pgintrospect.internal.query.Greenplum;

/** Which relations a query covers, as SQL over {@code pg_namespace n} and {@code pg_class c}. */
enum Scope {
  RELATION("true", "c.oid = regclassin(?::text::cstring)"),
  SCHEMA(
      Scope.LISTED + " AND (c.relpersistence <> 't' OR c.relnamespace = pg_my_temp_schema())",
      "n.oid = regnamespacein(?::text::cstring)"),
  USER_SCHEMAS(Scope.LISTED, Greenplum.IS_USER_SCHEMA);

  // By exclusion, so that a newer server's kinds are listed.
  private static final String LISTED = "c.relkind <> ALL ('{i,I,S,t,c}')";

  private final String kinds;
  private final String condition;

  Scope(String kinds, String condition) {
    this.kinds = kinds;
    this.condition = condition;
  }

  /** Fills in the FROM items and the WHERE condition. An empty schema still gives a row. */
  String fill(String template) {
    return template.formatted(
        "pg_namespace n LEFT JOIN pg_class c ON c.relnamespace = n.oid AND " + kinds, condition);
  }
}
