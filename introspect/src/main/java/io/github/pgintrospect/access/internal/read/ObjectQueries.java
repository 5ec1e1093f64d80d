package io.github.pgintrospect.access.internal.read;

import io.github.pgintrospect.access.internal.tree.Dictionary;
import io.github.pgintrospect.internal.query.Greenplum;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.internal.kind.Descriptor;
import org.jspecify.annotations.Nullable;

/**
 * The query for each kind of object. All give catalog, oid, name, owner and acl. Those for routines
 * and types take whether to read all system objects.
 */
final class ObjectQueries {
  static final int MOST_LARGE_OBJECTS = 10_000;

  // Temporary schemas belong to sessions, and would make two snapshots differ.
  private static final String LASTING = "n.nspname !~ '^pg_(toast_)?temp_'";
  private static final String OWN = Greenplum.IS_USER_SCHEMA;
  private static final String SCHEMAS =
      "(SELECT oid, nspname FROM pg_namespace n WHERE %s OFFSET 0) n";

  private static final String RELATIONS =
      """
      SELECT c.tableoid AS catalog, c.oid, n.nspname AS schema, c.relname AS name,
             c.relowner AS owner, c.relkind, c.relrowsecurity, c.relforcerowsecurity,
             COALESCE(c.relacl, acldefault(
               CASE WHEN c.relkind = 'S' THEN 's' ELSE 'r' END::"char", c.relowner))::text AS acl,
             CASE WHEN c.relispartition THEN
               (SELECT min(inhparent) FROM pg_inherits WHERE inhrelid = c.oid) END AS parent,
             CASE WHEN c.relkind = 'v' THEN
               (SELECT option_value::bool FROM pg_options_to_table(c.reloptions)
                WHERE option_name = 'security_invoker') END AS invoker
      FROM pg_class c JOIN %s ON n.oid = c.relnamespace
      WHERE c.relkind <> ALL ('{i,I,t,c}')
      """
          .formatted(SCHEMAS.formatted(LASTING));

  private static final String COLUMNS =
      """
      SELECT c.tableoid AS catalog, c.oid, a.attnum, n.nspname AS schema, c.relname AS name,
             a.attname, c.relowner AS owner, a.attacl::text AS acl
      FROM pg_attribute a JOIN pg_class c ON c.oid = a.attrelid
      JOIN pg_namespace n ON n.oid = c.relnamespace
      WHERE a.attacl IS NOT NULL AND NOT a.attisdropped AND c.relkind <> ALL ('{i,I,t,c,S}') AND %s
      """
          .formatted(LASTING);

  private static final String ROUTINES =
      """
      SELECT p.tableoid AS catalog, p.oid, n.nspname AS schema, p.proname AS name,
             oidvectortypes(p.proargtypes) AS arguments, p.proowner AS owner, p.prokind,
             CASE WHEN p.prorettype = 2279::oid THEN 'TRIGGER' WHEN p.prorettype = 3838::oid THEN 'EVENT_TRIGGER'
                  ELSE 'CALL' END AS invocation,
             COALESCE(p.proacl, acldefault('f', p.proowner))::text AS acl, p.prosecdef, %s AS path
      FROM pg_proc p JOIN (SELECT oid, nspname, %s AS own FROM pg_namespace n WHERE %s OFFSET 0) n
        ON n.oid = p.pronamespace
      WHERE ?::bool OR n.own OR p.proacl IS NOT NULL OR p.prosecdef OR p.oid >= 16384::oid
      """
          .formatted(SearchPaths.sqlFrom("p.proconfig"), OWN, LASTING);

  // An array has its element's privileges, and from 17 a multirange has its range's.
  private static final String TYPES =
      """
      WITH t AS MATERIALIZED (
        SELECT * FROM (
          SELECT t.tableoid AS catalog, t.oid, n.nspname AS schema, t.typname AS name, n.own,
                 t.typacl, CASE WHEN t.typlen = -1 THEN t.typelem ELSE 0::oid END AS element,
                 (t.typelem <> 0::oid AND t.typlen = -1) OR (t.typrelid <> 0::oid AND
                   t.typrelid <> ALL (SELECT oid FROM pg_class WHERE relkind = 'c')) AS implicit
          FROM pg_type t
          JOIN (SELECT oid, nspname, %s AS own FROM pg_namespace n WHERE %s OFFSET 0) n
            ON n.oid = t.typnamespace) t
        WHERE ?::bool OR typacl IS NOT NULL OR (own AND NOT implicit))
      SELECT t.catalog, t.oid, t.schema, t.name, t.implicit, a.oid AS parent, a.typowner AS owner,
             COALESCE(a.typacl, acldefault('T', a.typowner))::text AS acl
      FROM t
      CROSS JOIN LATERAL (SELECT CASE WHEN element = 0::oid THEN t.oid ELSE element END AS oid) e
      #if(MULTIRANGE_FOLLOWS_RANGE)
      LEFT JOIN pg_range r ON r.rngmultitypid = e.oid
      JOIN pg_type a ON a.oid = COALESCE(r.rngtypid, e.oid)
      #else JOIN pg_type a ON a.oid = e.oid #end
      """
          .formatted(OWN, LASTING);

  // An application can keep millions of them, which only their owners can reach.
  private static final String LARGE_OBJECTS =
      """
      SELECT 'pg_catalog.pg_largeobject'::regclass::oid AS catalog, oid, oid::text AS name,
             lomowner AS owner, COALESCE(lomacl, acldefault('L', lomowner))::text AS acl
      FROM pg_largeobject_metadata ORDER BY lomacl IS NULL, oid LIMIT %d
      """
          .replace("%d", Integer.toString(MOST_LARGE_OBJECTS + 1));

  private static final String PARAMETERS =
      """
      SELECT tableoid AS catalog, oid, parname AS name, 10::oid AS owner, paracl::text AS acl
      FROM pg_parameter_acl
      """;

  private static final String UNGRANTED_PARAMETERS =
      """
      UNION ALL SELECT 0::oid, 0::oid, lower(name), 10::oid, acldefault('p', 10::oid)::text FROM pg_settings
      WHERE context <> 'user' AND lower(name) <> ALL (SELECT parname FROM pg_parameter_acl)
      """;

  private ObjectQueries() {}

  /** Sequences come with the tables. */
  static String sql(ObjectKind kind) {
    return switch (kind) {
      case TABLE, SEQUENCE -> RELATIONS;
      case COLUMN -> COLUMNS;
      case ROUTINE -> ROUTINES;
      case TYPE -> TYPES;
      case LARGE_OBJECT -> LARGE_OBJECTS;
      case PARAMETER -> PARAMETERS;
      case SCHEMA -> plain(kind) + " n WHERE " + LASTING;
      case DATABASE, LANGUAGE, TABLESPACE, FOREIGN_DATA_WRAPPER, FOREIGN_SERVER -> plain(kind);
    };
  }

  /** Returns null for a kind that is not needed. Routines and types also take the names. */
  static @Nullable String focused(ObjectKind kind, Focus focus, StructureReader structures) {
    String named = "SELECT * FROM (%s) o WHERE o.name = ANY (?::text[]::name[])";
    boolean wanted = focus.kinds().contains(kind);
    return switch (kind) {
      case SCHEMA, DATABASE -> sql(kind);
      case TABLE, SEQUENCE, COLUMN -> structures.narrow(sql(kind), "oid");
      case ROUTINE ->
          structures.brief
                  && focus.names().isEmpty()
                  && structures.names().routines().values().stream()
                      .noneMatch(Dictionary.Routine::guarded)
              ? null
              : named.formatted(ROUTINES) + " OR " + Focus.among("o.oid", structures.routineOids());
      case TYPE -> wanted ? named.formatted(TYPES.replace("AS MATERIALIZED", "AS")) : null;
      case PARAMETER -> wanted ? PARAMETERS + UNGRANTED_PARAMETERS : null;
      case LANGUAGE, TABLESPACE, FOREIGN_DATA_WRAPPER, FOREIGN_SERVER, LARGE_OBJECT ->
          wanted ? sql(kind) : null;
    };
  }

  private static String plain(ObjectKind kind) {
    Descriptor of = Descriptor.of(kind);
    return "SELECT tableoid AS catalog, oid, %s AS name, %s AS owner, %s::text AS acl FROM %s"
        .formatted(of.nameColumn(), of.ownerColumn(), of.aclSql(), of.catalog());
  }
}
