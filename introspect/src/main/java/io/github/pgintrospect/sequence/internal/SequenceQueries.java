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
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;

/** Reads definitions, and the links between sequences and columns, with no lock on either. */
final class SequenceQueries {
  // A domain has its base type's output function, however deeply it is nested. The modifiers of
  // domains take a scan of all types, which as a subquery runs once, and only if a column needs it.
  private static final String DOMAIN_TYPMOD =
      """
      COALESCE(((SELECT #if(JSONB_AGGREGATES) jsonb_object_agg(oid, typtypmod)
                        #else json_object_agg(oid, typtypmod) #end
                 FROM modified) ->> y.oid::text)::int4, -1)
      """;

  private static final String DEFINITIONS =
      """
      WITH RECURSIVE modified AS (
        SELECT oid, typtypmod FROM pg_type WHERE typtypmod >= 0
        UNION ALL
        SELECT t.oid, m.typtypmod FROM modified m JOIN pg_type t ON t.typbasetype = m.oid
      ), reached AS (
        %s
        UNION -- Without ALL, a cycle of foreign keys ends.
        SELECT r.seq, e.rel, e.num, false, e.use, NULL
        FROM reached r, LATERAL (%s OFFSET 0) e WHERE r.use <> 'EXPRESSION'
      )
      SELECT s.seqrelid, n.nspname, c.relname, format_type(s.seqtypid, NULL) AS seqtype,
             s.seqstart, s.seqincrement, s.seqmin, s.seqmax, s.seqcache, s.seqcycle,
             c.relpersistence, l.*
      FROM pg_namespace n
      #if(SEQUENCE_CATALOG)
      LEFT JOIN (pg_class c JOIN pg_sequence s ON s.seqrelid = c.oid)
      #else -- The bounds are in the sequence's own row, which PositionReader reads.
      LEFT JOIN (pg_class c JOIN (
        SELECT oid AS seqrelid, 20::oid AS seqtypid, 0 AS seqstart, 0 AS seqincrement, 0 AS seqmin,
               0 AS seqmax, 0 AS seqcache, false AS seqcycle
        FROM pg_class WHERE relkind = 'S') s ON s.seqrelid = c.oid)
      #end
        ON c.relnamespace = n.oid AND NOT pg_is_other_temp_schema(c.relnamespace)
      LEFT JOIN (
        SELECT l.*, tn.nspname AS table_schema, t.relname AS table_name, a.attname,
               format_type(a.atttypid, a.atttypmod) AS column_type, y.typoutput::oid AS output,
               CASE WHEN y.typtype = 'd' AND y.typoutput::oid = 'pg_catalog.numeric_out'::regproc::oid
                    THEN %s ELSE a.atttypmod END AS typmod,
               t.relpersistence = 't' AS temporary
        FROM reached l
        CROSS JOIN LATERAL ( -- As a plain join, the planner reads every column of the table.
          SELECT attname, atttypid, atttypmod FROM pg_attribute
          WHERE attrelid = l.rel AND attnum = l.num OFFSET 0) a
        JOIN pg_class t ON t.oid = l.rel
        JOIN pg_namespace tn ON tn.oid = t.relnamespace
        JOIN pg_type y ON y.oid = a.atttypid
        WHERE l.use <> 'PARTITION'
      ) l ON l.seq = s.seqrelid AND (c.relpersistence = 't' OR NOT l.temporary)
      WHERE %s
      ORDER BY n.nspname, c.relname, l.table_schema, l.table_name, l.num
      """;

  private static final String TIED =
      """
      (SELECT l.*
       FROM (SELECT seq, rel, num, bool_or(owner) AS owner, COALESCE(min(use), 'NONE') AS use,
                    min(cast_max) AS cast_max
             FROM (%s) l GROUP BY seq, rel, num) l
       JOIN pg_class c ON c.oid = l.seq AND c.relkind = 'S' AND %s
       ORDER BY rel) -- The columns are then read in the order of their index.
      """;

  private static final long INT2OUT = 39;
  private static final long INT4OUT = 43;
  private static final long NUMERIC_OUT = 1702;

  static final Query<Optional<List<Sequence>>> ALL =
      definitions("true", "c.relpersistence <> 't'").core();

  /** Takes the schema twice. */
  static final Query<Optional<List<Sequence>>> IN_SCHEMA =
      definitions(
              "c.relnamespace = regnamespacein(?::text::cstring)",
              "n.oid = regnamespacein(?::text::cstring)")
          .core();

  /** Takes the sequence twice. */
  static final Query<Optional<List<Sequence>>> ONE =
      definitions(
              "c.oid = regclassin(?::text::cstring)", "s.seqrelid = regclassin(?::text::cstring)")
          .core();

  /**
   * Takes a column and its table. Empty unless {@link ColumnLinks#SOLE} applies and no column is of
   * a domain over numeric.
   */
  static final Query<Optional<List<Sequence>>> OF_SOLE_COLUMN =
      Query.cached(
              DEFINITIONS.formatted(
                  ColumnLinks.SOLE,
                  ColumnLinks.REFERRING,
                  "NULL::int4",
                  // As a plain join, the planner reads all sequences.
                  "s.seqrelid = (SELECT seq FROM reached LIMIT 1)"),
              SequenceQueries::read)
          .core();

  /** Takes lists of sequences, tables and column numbers, which stand in for the real links. */
  static final Query<Optional<List<Sequence>>> WITH_COLUMNS =
      Query.live(
          DEFINITIONS.formatted(
              """
              SELECT seq, rel, num, false AS owner, 'NONE' AS use, NULL::int4 AS cast_max
              FROM ROWS FROM (unnest(?::text[]::oid[]), unnest(?::text[]::oid[]),
                              unnest(?::text[]::int2[])) AS u (seq, rel, num)
              """,
              ColumnLinks.REFERRING_OR_PARTITION,
              DOMAIN_TYPMOD,
              "l.seq IS NOT NULL"),
          SequenceQueries::read);

  /** What a column of an existing relation is tied to. */
  record Tie(boolean columnExists, OptionalLong sequence) {}

  static final Query<Optional<Tie>> DRAWN = tie("l.use IS NOT NULL").core();
  static final Query<Optional<Tie>> OWNED = tie("l.owner").core();

  private SequenceQueries() {}

  private static Query<Optional<Tie>> tie(String condition) {
    return Query.cached(
        """
        SELECT a.attnum IS NOT NULL AS found,
               (SELECT min(l.seq) FROM (%s) l JOIN pg_class s ON s.oid = l.seq AND s.relkind = 'S'
                WHERE l.rel = c.oid AND l.num = a.attnum AND %s) AS seq
        FROM pg_class c
        LEFT JOIN pg_attribute a
          ON a.attrelid = c.oid AND a.attname = ?::text::name AND NOT a.attisdropped
        WHERE c.oid = regclassin(?::text::cstring)
        """
            .formatted(ColumnLinks.ALL, condition),
        rows -> rows.first(row -> new Tie(row.bool("found"), row.optionalNumber("seq"))));
  }

  /** The answer is empty if the condition matches nothing, not even a schema. */
  private static Query<Optional<List<Sequence>>> definitions(String linked, String condition) {
    return Query.cached(
        DEFINITIONS.formatted(
            TIED.formatted(ColumnLinks.ALL, linked),
            ColumnLinks.REFERRING_OR_PARTITION,
            DOMAIN_TYPMOD,
            condition),
        SequenceQueries::read);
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
      List<SequenceColumn> referring = new ArrayList<>();
      do {
        if (rows.optionalNumber("rel").isPresent()) {
          if (rows.optionalInteger("typmod").isEmpty()) {
            return Optional.empty();
          }
          SequenceColumn column = column(rows);
          (column.use() == Use.REFERENCE ? referring : columns).add(column);
        }
        more = rows.next();
      } while (more && rows.number("seqrelid") == oid);
      if (!referring.isEmpty()) {
        Set<Map.Entry<Long, String>> storing = new HashSet<>();
        columns.stream()
            .filter(c -> c.use() != Use.EXPRESSION)
            .forEach(c -> storing.add(Map.entry(c.tableOid(), c.name())));
        referring.removeIf(c -> storing.contains(Map.entry(c.tableOid(), c.name())));
      }
      all.add(
          new Sequence(
              oid,
              name,
              type,
              start,
              step,
              min,
              max,
              cache,
              cycle,
              persistence,
              columns,
              referring));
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
    Use use = Use.valueOf(row.text("use"));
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
