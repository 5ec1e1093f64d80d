package io.github.pgintrospect.internal.query;

import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * What {@link CatalogSql} sends in place of a call on a server that lacks the function. Each is
 * named after its function, takes the call's arguments at {@code %s}, and may use the others. Where
 * the function would fail for a malformed or absent name, its stand-in gives NULL.
 */
enum StandIn {
  // Before 9.6 these take a cstring.
  TO_REGCLASS(Feature.LOOKUP_BY_TEXT, "pg_catalog.to_regclass((%s)::cstring)"),
  TO_REGTYPE(Feature.LOOKUP_BY_TEXT, "pg_catalog.to_regtype((%s)::cstring)"),
  TO_REGPROC(Feature.LOOKUP_BY_TEXT, "pg_catalog.to_regproc((%s)::cstring)"),
  TO_REGPROCEDURE(Feature.LOOKUP_BY_TEXT, "pg_catalog.to_regprocedure((%s)::cstring)"),

  /** COALESCE lets the subquery stand in a FROM list, as the function does. */
  PARSE_IDENT(
      Feature.NAME_FUNCTIONS,
      """
      COALESCE((
        SELECT ARRAY(SELECT COALESCE(replace(left(substr(m[1], 2), -1), '""', '"'),
                                     lower(m[2] COLLATE pg_catalog."C")) COLLATE pg_catalog."default"
                     FROM regexp_matches(given, '((?:"[^"]*")+)|([^."[:space:]]+)', 'g') m)
        FROM (SELECT (%s)::text AS given) g
        WHERE (given || '.') ~ '^([[:space:]]*(("[^"]*")+|[^."[:space:]]+)[[:space:]]*[.])+$'))
      """),

  TO_REGNAMESPACE(
      Feature.NAME_FUNCTIONS,
      """
      (SELECT oid FROM pg_namespace
       WHERE nspname = (SELECT p[1]::name FROM parse_ident(%s) p WHERE cardinality(p) = 1))
      """),

  TO_REGROLE(
      Feature.NAME_FUNCTIONS,
      """
      (SELECT oid FROM pg_roles
       WHERE rolname = (SELECT p[1]::name FROM parse_ident(%s) p WHERE cardinality(p) = 1))
      """),

  REGNAMESPACEIN(Feature.NAME_FUNCTIONS, orOid("to_regnamespace")),

  /** The lookup of a relation checks USAGE on the schema. */
  TO_REGCOLLATION(
      Feature.REGCOLLATION,
      """
      (SELECT o.oid FROM parse_ident(%s) p, pg_collation o
       WHERE collname = p[cardinality(p)]::name
         AND collencoding = ANY (ARRAY[-1, pg_char_to_encoding(getdatabaseencoding())])
         AND CASE WHEN cardinality(p) = 1 THEN pg_collation_is_visible(o.oid)
                  WHEN cardinality(p) = 2 THEN
                    num_nulls(to_regclass(quote_ident(p[1]) || '.x')) >= 0
                    AND collnamespace = to_regnamespace(quote_ident(p[1]))::oid
             END
       ORDER BY collencoding DESC LIMIT 1)
      """),

  REGCOLLATIONIN(Feature.REGCOLLATION, orOid("to_regcollation")),

  PG_PARTITION_ROOT(
      Feature.PARTITION_ROOT,
      """
      #if(PARTITIONS)
      (WITH RECURSIVE above (id) AS (
         SELECT (%s)::oid
         UNION ALL
         SELECT inhparent FROM above JOIN pg_class ON oid = id AND relispartition
         JOIN pg_inherits ON inhrelid = id)
       SELECT id FROM above JOIN pg_class ON oid = id AND relkind = 'p' AND NOT relispartition)
      #else NULL::oid #end
      """),

  PG_CURRENT_XACT_ID(Feature.XID8, "txid_current()"),
  PG_CURRENT_XACT_ID_IF_ASSIGNED(Feature.XID8, "txid_current_if_assigned()"),
  PG_CURRENT_SNAPSHOT(Feature.XID8, "txid_current_snapshot()");

  private static final Map<String, StandIn> BY_FUNCTION =
      Arrays.stream(values())
          .collect(Collectors.toMap(each -> each.name().toLowerCase(Locale.ROOT), each -> each));

  private final Feature function;
  private final String sql;

  StandIn(Feature function, String sql) {
    this.function = function;
    this.sql = sql;
  }

  private static String orOid(String lookup) {
    return "(SELECT CASE WHEN named ~ '^[0-9]+$' THEN named::oid ELSE "
        + lookup
        + "(named) END FROM (SELECT (%s)::text AS named) n)";
  }

  static boolean anyNeededIn(int version) {
    return Arrays.stream(values()).anyMatch(standIn -> !standIn.function.isInVersion(version));
  }

  /** The template that takes a function's place, if a server of this version needs one. */
  static Optional<String> of(String function, int version) {
    return Optional.ofNullable(BY_FUNCTION.get(function))
        .filter(standIn -> !standIn.function.isInVersion(version))
        .map(standIn -> standIn.sql);
  }
}
