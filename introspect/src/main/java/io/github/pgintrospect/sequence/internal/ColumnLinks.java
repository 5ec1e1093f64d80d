package io.github.pgintrospect.sequence.internal;

/** SQL for the ways in which a sequence's values reach columns. None of it locks a table. */
final class ColumnLinks {
  /** One row for each way in which a column is tied to a relation that may be a sequence. */
  static final String ALL =
      """
      SELECT d.objid AS seq, d.refobjid AS rel, d.refobjsubid::int2 AS num, true AS owner,
             CASE WHEN d.deptype = 'i' THEN 'IDENTITY' END AS use, NULL::int4 AS cast_max
      FROM pg_depend d
      WHERE d.classid = 'pg_catalog.pg_class'::regclass AND d.objsubid = 0
        AND d.refclassid = 'pg_catalog.pg_class'::regclass AND d.refobjsubid > 0
        AND d.deptype = ANY ('{a,i}')
      #if(PARTITION_IDENTITY)
      UNION ALL -- A partition uses the identity sequence of its root.
      SELECT d.objid, a.attrelid, a.attnum, false, 'IDENTITY', NULL
      FROM pg_inherits p -- Far smaller than pg_class. A child that is no partition has no root.
      JOIN pg_attribute a ON a.attrelid = p.inhrelid
        AND a.attidentity <> '' AND NOT a.attisdropped,
      LATERAL (SELECT d.objid
               FROM pg_attribute r
               JOIN pg_depend d ON d.refclassid = 'pg_catalog.pg_class'::regclass
                 AND d.refobjid = r.attrelid AND d.refobjsubid = r.attnum AND d.deptype = 'i'
                 AND d.classid = 'pg_catalog.pg_class'::regclass
               WHERE r.attrelid = pg_partition_root(p.inhrelid)
                 AND r.attname = a.attname LIMIT 1) d
      #end
      UNION ALL
      SELECT seq, rel, num, false, CASE WHEN tree ~ %1$s THEN 'DEFAULT' ELSE 'EXPRESSION' END, %4$s
      FROM (
        SELECT d.refobjid AS seq, f.adrelid AS rel, f.adnum AS num, f.adbin::text AS tree
        FROM pg_attrdef f
        JOIN pg_depend d ON d.classid = 'pg_catalog.pg_attrdef'::regclass AND d.objid = f.oid
          AND d.refclassid = 'pg_catalog.pg_class'::regclass AND d.refobjsubid = 0
        UNION ALL -- A domain's default applies to columns that have none.
        SELECT d.refobjid, u.objid, u.objsubid::int2, t.typdefaultbin::text
        FROM pg_type t
        JOIN pg_depend d ON d.classid = 'pg_catalog.pg_type'::regclass AND d.objid = t.oid
          AND d.refclassid = 'pg_catalog.pg_class'::regclass
        JOIN pg_depend u ON u.refclassid = 'pg_catalog.pg_type'::regclass AND u.refobjid = t.oid
          AND u.classid = 'pg_catalog.pg_class'::regclass
        JOIN pg_attribute a ON a.attrelid = u.objid AND a.attnum = u.objsubid AND NOT a.atthasdef
        JOIN pg_class c ON c.oid = a.attrelid AND c.relkind = ANY ('{r,p,f}')
        WHERE t.typdefaultbin IS NOT NULL
        UNION ALL -- A name given as text leaves no dependency, and is resolved at each INSERT.
        SELECT s.oid, f.adrelid, f.adnum, f.adbin::text
        FROM pg_attrdef f,
        LATERAL (SELECT convert_from(decode(string_agg(
                   lpad(to_hex(b::int4 & 255), 2, '0'), '' ORDER BY i), 'hex'),
                   getdatabaseencoding()) AS name
                 FROM unnest(string_to_array(substring(f.adbin::text, %2$s), ' '))
                   WITH ORDINALITY AS bytes (b, i)) late,
        LATERAL (SELECT CASE WHEN late.name ~ %3$s THEN parse_ident(late.name) END AS parts) p,
        LATERAL (SELECT s.oid FROM pg_class s JOIN pg_namespace n ON n.oid = s.relnamespace
                 WHERE s.relname = parts[cardinality(parts)]::name
                   AND CASE WHEN cardinality(parts) = 1 THEN pg_table_is_visible(s.oid)
                            ELSE n.nspname = parts[1]::name END LIMIT 1) s
        WHERE f.adbin::text ~~ '%%:funcid 1079 %%'
      ) defaults
      WHERE tree ~~ '%%:funcid 1574 %%'
      """
          .formatted(
              DefaultTree.PLAIN_NEXTVAL,
              DefaultTree.LATE_BOUND_NAME,
              "'^((\"[^\"]+\")+|[[:alpha:]_][[:alnum:]_$]*)([.]((\"[^\"]+\")+|[[:alpha:]_][[:alnum:]_$]*))?$'",
              DefaultTree.CAST_MAX);

  /**
   * The link of a column, given by name and table, to a sequence that it owns and draws on. There
   * is no row if {@link #ALL} could have another for that sequence. Starting a large plan costs the
   * server more than running it, so the usual identity or serial column gets this small one.
   */
  static final String SOLE =
      """
      SELECT d.objid AS seq, a.attrelid AS rel, a.attnum AS num, true AS owner,
             CASE WHEN d.deptype = 'i' THEN 'IDENTITY' ELSE 'DEFAULT' END AS use, %s AS cast_max
      FROM pg_attribute a
      JOIN pg_depend d ON d.refclassid = 'pg_catalog.pg_class'::regclass
        AND d.refobjid = a.attrelid AND d.refobjsubid = a.attnum
        AND d.classid = 'pg_catalog.pg_class'::regclass AND d.objsubid = 0
      LEFT JOIN LATERAL (SELECT oid, adbin::text AS tree FROM pg_attrdef
                         WHERE adrelid = a.attrelid AND adnum = a.attnum OFFSET 0) f ON true
      WHERE a.attname = ?::text::name AND a.attrelid = regclassin(?::text::cstring)::oid
        AND pg_partition_root(a.attrelid) IS NULL
        AND ARRAY(SELECT objid FROM pg_depend WHERE refclassid = 'pg_catalog.pg_class'::regclass
                    AND refobjid = d.objid AND deptype = 'n')
            = CASE #if(IDENTITY) WHEN a.attidentity <> '' AND d.deptype = 'i' THEN '{}'::oid[] #end
                   WHEN tree ~ %s THEN ARRAY[f.oid] END
        AND NOT EXISTS (SELECT FROM pg_attrdef WHERE adbin::text ~~ '%%:funcid 1079 %%')
      """
          .formatted(DefaultTree.CAST_MAX, DefaultTree.PLAIN_NEXTVAL);

  /** The columns whose foreign keys refer to the column {@code r}. */
  static final String REFERRING =
      """
      SELECT k.conrelid AS rel,
             k.conkey[#if(ARRAY_POSITION) array_position(k.confkey, r.num) #else
               (SELECT i FROM generate_subscripts(k.confkey, 1) i WHERE k.confkey[i] = r.num LIMIT 1)
             #end] AS num,
             'REFERENCE'::text AS use
      FROM pg_depend d -- Unlike pg_constraint, it has an index on what is referred to.
      JOIN pg_constraint k ON k.oid = d.objid
      WHERE d.refclassid = 'pg_catalog.pg_class'::regclass AND d.refobjid = r.rel
        AND d.refobjsubid = r.num AND d.classid = 'pg_catalog.pg_constraint'::regclass
        AND d.deptype = 'n' AND r.num = ANY (k.confkey) AND (k.confrelid = r.rel) IS TRUE
      """;

  /**
   * Adds the column {@code r} in each partition, which gets values through its parent even with no
   * default of its own. Foreign keys need no such step, since the server copies them to partitions.
   */
  static final String REFERRING_OR_PARTITION =
      REFERRING
          + """
          UNION ALL
          SELECT i.inhrelid,
                 (SELECT attnum FROM pg_attribute WHERE attrelid = i.inhrelid AND attname =
                   (SELECT attname FROM pg_attribute WHERE attrelid = r.rel AND attnum = r.num)),
                 'PARTITION'
          FROM pg_inherits i
          WHERE i.inhparent = r.rel AND r.use <> 'REFERENCE'
            AND pg_partition_root(i.inhrelid) IS NOT NULL
          """;

  private ColumnLinks() {}
}
