package io.github.pgintrospect.sequence.internal;

import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.name.QualifiedName;
import io.github.pgintrospect.sequence.Sequence;
import io.github.pgintrospect.sequence.SequenceColumn;
import io.github.pgintrospect.sequence.SequenceColumn.Use;
import io.github.pgintrospect.storage.Persistence;
import io.github.pgintrospect.storage.internal.PersistenceCode;
import io.github.pgintrospect.type.internal.Modifiers;
import java.math.BigDecimal;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/** Reads definitions, and the links between sequences and columns, with no lock on either. */
final class SequenceQueries {
  /** One row for each way in which a column is tied to a relation that may be a sequence. */
  private static final String LINKS =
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

  // A domain has its base type's output function, however deeply it is nested. The modifiers of
  // domains take a scan of all types, which as a subquery runs once, and only if a column needs it.
  private static final String DEFINITIONS =
      """
      WITH RECURSIVE modified AS (
        SELECT oid, typtypmod FROM pg_type WHERE typtypmod >= 0
        UNION ALL
        SELECT t.oid, m.typtypmod FROM modified m JOIN pg_type t ON t.typbasetype = m.oid
      )
      SELECT s.seqrelid, n.nspname, c.relname, format_type(s.seqtypid, NULL) AS seqtype,
             s.seqstart, s.seqincrement, s.seqmin, s.seqmax, s.seqcache, s.seqcycle,
             c.relpersistence, l.*
      FROM pg_namespace n
      LEFT JOIN (pg_class c JOIN pg_sequence s ON s.seqrelid = c.oid)
        ON c.relnamespace = n.oid AND NOT pg_is_other_temp_schema(c.relnamespace)
      LEFT JOIN (
        SELECT l.*, tn.nspname AS table_schema, t.relname AS table_name, a.attname,
               format_type(a.atttypid, a.atttypmod) AS column_type, y.typoutput::oid AS output,
               COALESCE(CASE WHEN y.typtype = 'd' THEN
                 (SELECT jsonb_object_agg(oid, typtypmod) FROM modified) ->> y.oid::text END::int4,
                 a.atttypmod) AS typmod
        FROM (SELECT seq, rel, num, bool_or(owner) AS owner, min(use) AS use,
                     min(cast_max) AS cast_max
              FROM (%s) l GROUP BY seq, rel, num
              ORDER BY rel) l -- The columns are then read in the order of their index.
        CROSS JOIN LATERAL ( -- As a plain join, the planner reads every column of the table.
          SELECT attname, atttypid, atttypmod FROM pg_attribute
          WHERE attrelid = l.rel AND attnum = l.num OFFSET 0) a
        JOIN pg_class t ON t.oid = l.rel
        JOIN pg_namespace tn ON tn.oid = t.relnamespace
        JOIN pg_type y ON y.oid = a.atttypid
        WHERE t.relpersistence <> 't' OR NOT EXISTS (
          SELECT FROM pg_class q WHERE q.oid = l.seq AND q.relpersistence <> 't')
      ) l ON l.seq = s.seqrelid
      WHERE %s
      ORDER BY n.nspname, c.relname, l.table_schema, l.table_name, l.num
      """;

  private static final long INT2OUT = 39;
  private static final long INT4OUT = 43;
  private static final long NUMERIC_OUT = 1702;

  static final Query<Optional<List<Sequence>>> ALL = definitions("c.relpersistence <> 't'");
  static final Query<Optional<List<Sequence>>> IN_SCHEMA =
      definitions("n.oid = regnamespacein(?::text::cstring)");
  static final Query<Optional<List<Sequence>>> ONE =
      definitions("s.seqrelid = regclassin(?::text::cstring)");

  /** What a column of an existing relation is tied to. */
  record Tie(boolean columnExists, OptionalLong sequence) {}

  static final Query<Optional<Tie>> DRAWN = tie("l.use IS NOT NULL");
  static final Query<Optional<Tie>> OWNED = tie("l.owner");

  private SequenceQueries() {}

  private static Query<Optional<Tie>> tie(String condition) {
    return Query.cached(
        """
        SELECT a.attnum IS NOT NULL AS found,
               (SELECT min(l.seq) FROM (%s) l JOIN pg_sequence s ON s.seqrelid = l.seq
                WHERE l.rel = c.oid AND l.num = a.attnum AND %s) AS seq
        FROM pg_class c
        LEFT JOIN pg_attribute a
          ON a.attrelid = c.oid AND a.attname = ?::text::name AND NOT a.attisdropped
        WHERE c.oid = regclassin(?::text::cstring)
        """
            .formatted(LINKS, condition),
        rows -> rows.first(row -> new Tie(row.bool("found"), row.optionalNumber("seq"))));
  }

  /** The answer is empty if the condition matches nothing, not even a schema. */
  private static Query<Optional<List<Sequence>>> definitions(String condition) {
    return Query.cached(DEFINITIONS.formatted(LINKS, condition), SequenceQueries::read);
  }

  private static Optional<List<Sequence>> read(Rows rows) throws SQLException {
    if (!rows.next()) {
      return Optional.empty();
    }
    List<Sequence> all = new ArrayList<>();
    boolean more = rows.optionalNumber("seqrelid").isPresent();
    while (more) {
      long oid = rows.number("seqrelid");
      QualifiedName name = new QualifiedName(rows.text("nspname"), rows.text("relname"));
      String type = rows.text("seqtype");
      long start = rows.number("seqstart");
      long step = rows.number("seqincrement");
      long min = rows.number("seqmin");
      long max = rows.number("seqmax");
      long cache = rows.number("seqcache");
      boolean cycle = rows.bool("seqcycle");
      Persistence persistence = PersistenceCode.read(rows.text("relpersistence"));
      List<SequenceColumn> columns = new ArrayList<>();
      do {
        if (rows.optionalNumber("rel").isPresent()) {
          columns.add(column(rows));
        }
        more = rows.next();
      } while (more && rows.number("seqrelid") == oid);
      all.add(
          new Sequence(oid, name, type, start, step, min, max, cache, cycle, persistence, columns));
    }
    return Optional.of(List.copyOf(all));
  }

  private static SequenceColumn column(Rows row) throws SQLException {
    long output = row.number("output");
    int typmod = row.integer("typmod");
    long max = output == INT2OUT ? Short.MAX_VALUE : Long.MAX_VALUE;
    max = output == INT4OUT ? Integer.MAX_VALUE : max;
    long min = -max - 1;
    if (output == NUMERIC_OUT && typmod >= 0) {
      int scale = Modifiers.numericScale(typmod);
      int digits = Math.max(0, Modifiers.numericPrecision(typmod) - scale);
      if (digits < 19) {
        // With a negative scale the last digits are rounded, which can carry into one too many.
        BigDecimal rounding = BigDecimal.valueOf(5).scaleByPowerOfTen(-scale - 1);
        max = BigDecimal.TEN.pow(digits).longValue() - rounding.longValue() - 1;
        min = -max;
      }
    }
    Use use = row.optionalText("use").map(Use::valueOf).orElse(Use.NONE);
    OptionalLong cast = row.optionalNumber("cast_max");
    if (use == Use.DEFAULT && cast.isPresent()) {
      // An explicit cast, as in nextval('s')::integer, stays when its column is widened.
      max = Math.min(max, cast.getAsLong());
      min = Math.max(min, -cast.getAsLong() - 1);
    }
    return new SequenceColumn(
        row.number("rel"),
        new QualifiedName(row.text("table_schema"), row.text("table_name")),
        row.text("attname"),
        row.text("column_type"),
        min,
        max,
        use,
        row.bool("owner"));
  }
}
