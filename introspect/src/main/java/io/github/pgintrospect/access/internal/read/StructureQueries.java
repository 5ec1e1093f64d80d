package io.github.pgintrospect.access.internal.read;

import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The queries for what relations do. They read catalog rows alone, and so take no lock. In each,
 * {@code %s} stands for a condition on the OID.
 */
final class StructureQueries {
  private StructureQueries() {}

  /** Each column is its kind of generation, a type that is not built in, and its name. */
  static final String RELATIONS =
      """
      SELECT c.oid, n.nspname, c.relname, c.relkind, PARTS AS parts, CASE WHEN c.relkind <> 'S' THEN ARRAY (
        SELECT concat(attidentity, CASE WHEN attgenerated = 'v' THEN 'v' END, ':', CASE WHEN atttypid >= 16384::oid THEN atttypid END, ':',
                      CASE WHEN NOT attisdropped THEN attname END)
        FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 ORDER BY attnum) END AS columns
      FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
      WHERE c.relkind <> ALL ('{i,I,t,c}') AND %s
      """
          .replace("PARTS", Part.SQL);

  static final String NAMED_RELATIONS =
      """
      SELECT c.oid, n.nspname, c.relname FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
      WHERE c.relname = ANY (?::text[]::name[]) AND c.relkind <> ALL ('{i,I,t,c}')
      """;

  /** Takes the table's OID itself, and the column's name as a parameter. */
  static final String OWNED_SEQUENCE =
      """
      SELECT c.oid, n.nspname, c.relname
      FROM pg_attribute a JOIN pg_depend d ON d.refobjid = a.attrelid AND d.refobjsubid = a.attnum
      JOIN pg_class c ON c.oid = d.objid JOIN pg_namespace n ON n.oid = c.relnamespace
      WHERE a.attrelid = '%s'::oid AND a.attname = ?::text::name AND c.relkind = 'S' AND d.deptype = ANY ('{a,i}')
        AND d.refclassid = 'pg_catalog.pg_class'::regclass AND d.classid = d.refclassid
      """;

  // A routine in C is taken to check no right if it is immutable, or of a module that has none.
  static final String ROUTINES =
      """
      SELECT p.oid, n.nspname, p.proname, oidvectortypes(p.proargtypes) AS arguments,
             p.oid >= 16384::oid OR p.proacl IS NOT NULL AS guarded, p.provolatile = 'v' AS volatile,
             p.oid >= 16384::oid AND (p.prokind = 'a' OR p.prolang <> ALL ('{12,13}')
               OR (p.prolang = 13::oid AND p.provolatile <> 'i' AND p.probin !~ '/(pgcrypto|uuid-ossp|citext|hstore|ltree|pg_trgm|unaccent|fuzzystrmatch|_int|cube|isn|seg|btree_gi.*|moddatetime|insert_username)$')) AS opaque,
             p.pronargs::int4 AS inputs, p.proargdefaults::text AS defaults
      FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace WHERE %s
      """;

  // pg_depend leads to what a range is made of, so that one catalog fewer must be readable.
  static final String TYPES =
      """
      WITH RECURSIVE part (whole, oid, inside) AS (
        SELECT oid, oid, false FROM pg_type t WHERE %s
        UNION
        SELECT whole, p.oid, inside OR t.typtype <> 'd'
        FROM part JOIN pg_type t ON t.oid = part.oid, LATERAL (
          VALUES (t.typbasetype), (t.typelem)
          UNION ALL SELECT atttypid FROM pg_attribute WHERE attrelid = t.typrelid AND attnum > 0
          UNION ALL SELECT refobjid FROM pg_depend
          WHERE t.typtype = ANY ('{r,m}') AND objid = t.oid
            AND classid = 'pg_catalog.pg_type'::regclass AND refclassid = classid) p (oid)
        WHERE p.oid >= 16384::oid)
      SELECT t.oid, n.nspname, t.typname, t.typdefaultbin::text AS tree, k.checks, k.inner_checks
      FROM (SELECT whole,
              array_remove(array_agg(k.conbin::text ORDER BY k.oid) FILTER (WHERE NOT inside), NULL) AS checks,
              array_remove(array_agg(k.conbin::text ORDER BY k.oid) FILTER (WHERE inside), NULL) AS inner_checks
            FROM part LEFT JOIN pg_constraint k ON k.contypid = part.oid
            GROUP BY whole) k
      JOIN pg_type t ON t.oid = k.whole JOIN pg_namespace n ON n.oid = t.typnamespace
      """;

  // The bits of tgtype: 4 is INSERT, 8 DELETE, 16 UPDATE, 32 TRUNCATE and 64 INSTEAD OF.
  private static final String DEFAULTS =
      """
      WITH c AS NOT MATERIALIZED (SELECT oid, relispartition FROM pg_class c WHERE %s),
        w (command, bit, event) AS (
          VALUES ('INSERT', 4, '3'), ('UPDATE', 16, '2'), ('DELETE', 8, '4'), ('TRUNCATE', 32, ''))
      SELECT c.oid, k.kind,
             a.attname AS name, d.adbin::text AS tree, NULL::int2[]::text[] AS columns,
             NULL::text[] AS commands, 0::oid AS routine, false AS instead
      FROM c JOIN pg_attrdef d ON d.adrelid = c.oid
      JOIN pg_attribute a ON a.attrelid = d.adrelid AND a.attnum = d.adnum, LATERAL (
        VALUES ('DEFAULT', a.attgenerated = ''), ('GENERATED', a.attgenerated <> ''),
               ('OUTPUT', a.attgenerated = 'v'), ('CHECK', a.attgenerated = 'v' AND a.attnotnull)) k (kind, holds)
      WHERE k.holds
      """;

  /** The defaults, and the clauses of the parts that pass a test. */
  static String clauses(Predicate<Part> wanted) {
    return Stream.concat(
            Stream.of(DEFAULTS),
            Stream.of(Part.values()).filter(wanted).map(StructureQueries::clauses))
        .filter(sql -> !sql.isEmpty())
        .collect(Collectors.joining("UNION ALL\n"));
  }

  private static String clauses(Part part) {
    return switch (part) {
      case CHECKS ->
          """
          SELECT c.oid, 'CHECK', conname, conbin::text, NULL, NULL, 0::oid, false
          FROM c JOIN pg_constraint ON conrelid = c.oid
          WHERE contype = 'c' #if(UNENFORCED_CONSTRAINTS) AND conenforced #end
          """;
      case PARTITIONING ->
          """
          SELECT c.oid, 'CHECK', '', partexprs::text, NULL, NULL, 0::oid, false
          FROM c, pg_partitioned_table
          WHERE partexprs IS NOT NULL AND (partrelid = c.oid OR (c.relispartition
            AND partrelid = ANY (SELECT pg_partition_ancestors(c.oid))))
          """;
      case INDEXES ->
          """
          SELECT c.oid, 'INDEX', (SELECT relname FROM pg_class WHERE oid = indexrelid),
                 concat('(', indexprs, ' ', indpred, ')'), array_remove(indkey::int2[], 0::int2)::text[], NULL, 0::oid, false
          FROM c JOIN pg_index ON indrelid = c.oid
          WHERE indisready AND EXISTS (
            SELECT FROM pg_index x WHERE x.indrelid = c.oid AND COALESCE(x.indexprs, x.indpred) IS NOT NULL)
          """;
      case POLICIES ->
          """
          SELECT c.oid, e.kind, polname, e.tree, NULL, NULL, 0::oid, false
          FROM c JOIN pg_policy ON polrelid = c.oid, LATERAL (
            VALUES ('POLICY_USING', polqual::text), ('POLICY_CHECK', polwithcheck::text)) e (kind, tree)
          WHERE e.tree IS NOT NULL
          """;
      case TRIGGERS ->
          """
          SELECT c.oid, 'TRIGGER', tgname, tgqual::text, tgattr::int2[]::text[],
                 ARRAY (SELECT command FROM w WHERE (tgtype::int4 & w.bit) > 0), tgfoid, (tgtype::int4 & 64) > 0
          FROM c JOIN pg_trigger t ON tgrelid = c.oid
          WHERE tgenabled = ANY ('{O,A}') AND (NOT tgisinternal OR (tgconstrindid = 0::oid AND
            #if(TRIGGER_PARENT) tgparentid <> 0::oid
            #else EXISTS (SELECT FROM pg_depend d WHERE d.classid = 'pg_catalog.pg_trigger'::regclass
                            AND d.objid = t.oid AND d.refclassid = d.classid) #end))
          """;
      case RULES ->
          """
          SELECT c.oid, CASE WHEN ev_type = '1' THEN 'QUERY' ELSE 'RULE' END, rulename,
                 CASE WHEN ev_type = '1' THEN ev_action::text END, NULL,
                 ARRAY (SELECT command FROM w WHERE w.event = ev_type::text), 0::oid, is_instead
          FROM c JOIN pg_rewrite ON ev_class = c.oid
          WHERE ev_enabled = ANY ('{O,A}')
          """;
      case CHILDREN -> "";
    };
  }

  // No index leads from a table to the keys that refer to it, but its triggers do.
  static final String FOREIGN_KEYS =
      """
      WITH c AS NOT MATERIALIZED (SELECT oid FROM pg_class c WHERE %s)
      SELECT x.oid, conname, conrelid, conkey::text[] AS columns, confrelid,
             confkey::text[] AS referenced, confupdtype, confdeltype
      FROM (SELECT c.oid, k.oid AS key FROM c JOIN pg_constraint k ON k.conrelid = c.oid
            WHERE k.contype = 'f' #if(UNENFORCED_CONSTRAINTS) AND k.conenforced #end AND NOT EXISTS (
              SELECT FROM pg_constraint p WHERE p.oid = k.conparentid AND p.conrelid = k.conrelid)
            UNION
            SELECT c.oid, k.oid FROM c JOIN pg_trigger t ON t.tgrelid = c.oid
            JOIN pg_constraint k ON k.oid = t.tgconstraint AND k.confrelid = c.oid
            WHERE t.tgisinternal AND t.tgenabled = ANY ('{O,A}')) x
      JOIN pg_constraint k ON k.oid = x.key
      """;

  /** Each row is a trait by its name, or a child. */
  static final String FACTS =
      """
      WITH c AS NOT MATERIALIZED (
        SELECT oid, relkind, relispopulated, reloptions FROM pg_class c WHERE %s)
      SELECT c.oid, inhrelid::text AS value, CASE WHEN EXISTS (
        SELECT FROM pg_class WHERE oid = inhrelid AND relkind = 'f') THEN 'FOREIGN_CHILD' ELSE 'CHILD' END AS fact
      FROM c JOIN pg_inherits ON inhparent = c.oid
      UNION ALL
      SELECT oid, '', 'UNPOPULATED' FROM c WHERE NOT relispopulated
      UNION ALL
      SELECT oid, '', 'NO_UNIQUE_INDEX' FROM c WHERE relkind = 'm' AND NOT EXISTS (
        SELECT FROM pg_index
        WHERE indrelid = c.oid AND indisunique AND indisvalid AND COALESCE(indexprs, indpred) IS NULL)
      UNION ALL
      SELECT oid, '', fact FROM c, pg_options_to_table(reloptions), unnest('{CHECK_OPTION,CASCADED}'::text[]) fact
      WHERE relkind = 'v' AND option_name = 'check_option'
        AND (fact = 'CHECK_OPTION' OR lower(option_value) = 'cascaded')
      UNION ALL
      SELECT oid, '', 'OWNS_SEQUENCE' FROM c WHERE EXISTS (
        SELECT FROM pg_depend d JOIN pg_sequence s ON s.seqrelid = d.objid
        WHERE d.refclassid = 'pg_catalog.pg_class'::regclass AND d.refobjid = c.oid
          AND d.classid = d.refclassid AND d.deptype = ANY ('{a,i}'))
      """;

  // Which wrappers use a mapping or can write is not in the catalog, but is known of these two.
  static final String FOREIGN_TABLES =
      """
      WITH f AS (
        SELECT t.ftrelid AS oid, t.ftserver, t.ftoptions, p.proname AS handler
        FROM pg_class c JOIN pg_foreign_table t ON t.ftrelid = c.oid
        JOIN pg_foreign_server s ON s.oid = t.ftserver
        JOIN pg_foreign_data_wrapper w ON w.oid = s.srvfdw LEFT JOIN pg_proc p ON p.oid = w.fdwhandler
        WHERE %s)
      SELECT oid, 'NO_HANDLER' AS fact, '' AS value FROM f WHERE handler IS NULL
      UNION ALL
      SELECT oid, 'READ_ONLY', '' FROM f
      WHERE handler = 'file_fdw_handler' OR 'updatable=false' = ANY (ftoptions)
      UNION ALL
      SELECT oid, 'MAPPED', 'public' FROM f WHERE handler <> 'postgres_fdw_handler'
      UNION ALL
      SELECT f.oid, 'MAPPED', m.usename::text FROM f JOIN pg_user_mappings m ON m.srvid = f.ftserver
      """;

  static final String PUBLISHED =
      """
      SELECT DISTINCT c.oid, fact, '' AS value
      FROM pg_publication p
      JOIN (VALUES ('UPDATES_UNIDENTIFIED'), ('DELETES_UNIDENTIFIED')) f (fact)
        ON CASE WHEN fact = 'UPDATES_UNIDENTIFIED' THEN p.pubupdate ELSE p.pubdelete END,
      pg_class c
      LEFT JOIN LATERAL (
        SELECT (indkey::int2[])[0:indnkeyatts - 1] AS key FROM pg_index
        WHERE indrelid = c.oid AND indisvalid AND indimmediate
          AND CASE WHEN c.relreplident = 'd' THEN indisprimary ELSE indisreplident END) i ON true
      WHERE %s AND c.oid >= 16384::oid AND c.relkind = 'r' AND c.relpersistence = 'p'
        AND ((c.relreplident <> 'f' AND i.key IS NULL) #if(SCHEMA_PUBLICATIONS) OR EXISTS (
          SELECT FROM pg_publication_rel WHERE prpubid = p.oid AND prrelid = c.oid
            AND CASE WHEN c.relreplident = 'f' THEN prattrs IS NOT NULL
                ELSE cardinality(i.key) > (SELECT count(*) FROM unnest(i.key) k WHERE prattrs IS NULL OR k = ANY (prattrs::int2[]))
                  OR EXISTS (SELECT FROM regexp_matches(prqual::text, ':varattno ([0-9]+)', 'g') m
                             WHERE m[1]::int2 <> ALL (i.key)) END) #end)
        -- Beside FOR ALL TABLES, a listed table is an exception.
        AND p.puballtables <> EXISTS (
          SELECT FROM pg_class a
          WHERE a.oid = ANY (c.oid || ARRAY (SELECT pg_partition_ancestors(c.oid)::oid))
            AND (EXISTS (SELECT FROM pg_publication_rel WHERE prpubid = p.oid AND prrelid = a.oid)
                 #if(SCHEMA_PUBLICATIONS) OR EXISTS (
                   SELECT FROM pg_publication_namespace WHERE pnpubid = p.oid AND pnnspid = a.relnamespace)
                 #end))
      """;
}
