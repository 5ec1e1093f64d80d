package io.github.pgintrospect.table.internal;

import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.name.QualifiedName;
import io.github.pgintrospect.object.internal.Listing;
import io.github.pgintrospect.sequence.internal.DefaultTree;
import io.github.pgintrospect.table.Column;
import io.github.pgintrospect.table.Generation;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Reads the columns of one relation or of many. The two have queries of different shapes: the first
 * is dominated by the number of scans to start, the second by the work for each row.
 */
final class ColumnQueries {
  /** What row {@code a} of pg_attribute tells. Collation 100 is the database's default. */
  private static final String ATTRIBUTE =
      """
      a.attnum::int4 AS number, a.attname::text AS name, format_type(a.atttypid, a.atttypmod) AS text,
      a.atttypid, a.atttypmod,
      CASE WHEN a.attcollation <> ALL ('{0,100}')
           THEN #if(REGCOLLATION) a.attcollation::regcollation::text #else (
             SELECT concat(CASE WHEN NOT pg_collation_is_visible(oid)
                                THEN collnamespace::regnamespace::text || '.' END, quote_ident(collname))
             FROM pg_collation WHERE oid = a.attcollation) #end
      END AS collation,
      CASE WHEN a.attidentity = 'a' THEN 'IDENTITY_ALWAYS'
           WHEN a.attidentity = 'd' THEN 'IDENTITY_BY_DEFAULT'
           WHEN a.attgenerated = 's' THEN 'GENERATED_STORED'
           WHEN a.attgenerated = 'v' THEN 'GENERATED_VIRTUAL' END AS generation
      """;

  /** Row {@code f} of pg_attrdef as SQL. Naming the table locks it, so that is avoided. */
  private static final String EXPRESSION =
      "pg_get_expr(f.adbin, CASE WHEN strpos(f.adbin::text, '{VAR ') > 0 THEN f.adrelid ELSE 0 END)";

  private static final String DRAWS = "f.adbin::text ~ " + DefaultTree.PLAIN_NEXTVAL;

  /** The column of this table or its root that owns the sequence of {@code f}, or empty text. */
  private static final String OWNER =
      """
      COALESCE((
        SELECT (SELECT attname::text FROM pg_attribute
                WHERE attrelid = o.refobjid AND attnum = o.refobjsubid)
        FROM pg_depend u JOIN pg_depend o ON o.classid = u.refclassid
          AND o.objid = u.refobjid AND o.deptype = 'a' AND o.refobjsubid > 0
        WHERE u.classid = 'pg_catalog.pg_attrdef'::regclass AND u.objid = f.oid
          AND u.refobjsubid = 0 AND u.refclassid = 'pg_catalog.pg_class'::regclass
          AND CASE WHEN o.refobjid = f.adrelid THEN true
                   ELSE o.refobjid = pg_partition_root(f.adrelid) END
        LIMIT 1), '')
      """;

  /** A sort on the server would add a tenth to the query of one relation. */
  private static final Comparator<Column> IN_ORDER = Comparator.comparingInt(Column::number);

  // No built-in type, with an OID below 16384, is a NOT NULL domain.
  static final Query<Optional<List<Column>>> OF_RELATION =
      Query.cached(
          """
          SELECT a.attrelid AS oid, %s, e.comments ->> a.attnum::text AS description,
                 NOT a.attnotnull AND (a.atttypid < 16384::oid
                   OR NOT (SELECT typnotnull FROM pg_type WHERE oid = a.atttypid)) AS nullable,
                 CASE WHEN a.atthasdef THEN (
                   SELECT array_remove(ARRAY[COALESCE(%s, ''), CASE WHEN %s THEN %s END], NULL)
                   FROM pg_attrdef f WHERE f.adrelid = a.attrelid AND f.adnum = a.attnum) END AS fill
          FROM regclassin(?::text::cstring) r
          CROSS JOIN LATERAL (
            SELECT jsonb_object_agg(objsubid, description) AS comments FROM pg_description
            WHERE objoid = r::oid AND classoid = 'pg_catalog.pg_class'::regclass) e
          LEFT JOIN pg_attribute a ON a.attrelid = r::oid AND a.attnum > 0 AND NOT a.attisdropped
          WHERE pg_table_is_visible(r) IS NOT NULL
          """
              .formatted(ATTRIBUTE, EXPRESSION, DRAWS, OWNER),
          rows ->
              Listing.of(ColumnQueries::readOne)
                  .read(rows)
                  .map(columns -> columns.stream().sorted(IN_ORDER).toList()));

  // Each catalog gives rows of its own, which are put together here. One join of them all makes the
  // server sort a large catalog on disk, and looks costly enough to be compiled. The columns,
  // which are most of the rows, go without the name of their part.
  private static final String MANY =
      """
      WITH r AS MATERIALIZED (SELECT c.oid, n.nspname, c.relname FROM %s WHERE %s)
      SELECT NULL AS part, r.oid, $ATTRIBUTE, NOT a.attnotnull AND t.oid IS NULL AS nullable
      FROM r JOIN pg_attribute a ON a.attrelid = r.oid AND a.attnum > 0 AND NOT a.attisdropped
      LEFT JOIN pg_type t ON t.oid = a.atttypid AND t.typnotnull
      UNION ALL SELECT 'table', oid, 0, relname::text, nspname::text, $NULLS FROM r
      UNION ALL SELECT 'expression', r.oid, f.adnum::int4, NULL, COALESCE($EXPRESSION, ''), $NULLS
      FROM r JOIN pg_attrdef f ON f.adrelid = r.oid
      UNION ALL SELECT 'owner', r.oid, f.adnum::int4, NULL, $OWNER, $NULLS
      FROM r JOIN pg_attrdef f ON f.adrelid = r.oid AND $DRAWS
      UNION ALL SELECT 'comment', r.oid, objsubid, NULL, description, $NULLS
      FROM r JOIN pg_description ON objoid = r.oid AND objsubid > 0
        AND classoid = 'pg_catalog.pg_class'::regclass
      """
          .replace("$ATTRIBUTE", ATTRIBUTE)
          .replace("$EXPRESSION", EXPRESSION)
          .replace("$OWNER", OWNER)
          .replace("$DRAWS", DRAWS)
          .replace("$NULLS", "NULL, NULL, NULL, NULL, NULL");

  static final Query<Optional<Map<QualifiedName, List<Column>>>> IN_SCHEMA =
      Query.cached(Scope.SCHEMA.fill(MANY), ColumnQueries::readMany);
  static final Query<Optional<Map<QualifiedName, List<Column>>>> ALL =
      Query.cached(Scope.USER_SCHEMAS.fill(MANY), ColumnQueries::readMany);

  /** The parts of one relation, which may come in any order. */
  private static final class Table {
    final List<Column> bare = new ArrayList<>();
    final Map<Integer, String> expressions = new HashMap<>();
    final Map<Integer, String> owners = new HashMap<>();
    final Map<Integer, String> comments = new HashMap<>();

    List<Column> columns() {
      bare.sort(IN_ORDER);
      if (expressions.isEmpty() && comments.isEmpty()) {
        return List.copyOf(bare);
      }
      return bare.stream()
          .map(
              c ->
                  complete(
                      c,
                      expressions.get(c.number()),
                      owners.get(c.number()),
                      comments.get(c.number())))
          .toList();
    }
  }

  private ColumnQueries() {}

  private static Column readOne(Rows row) throws SQLException {
    List<String> fill = row.texts("fill");
    return complete(
        bare(row),
        fill.isEmpty() ? null : fill.get(0),
        fill.size() < 2 ? null : fill.get(1),
        row.optionalText("description").orElse(null));
  }

  private static Optional<Map<QualifiedName, List<Column>>> readMany(Rows rows)
      throws SQLException {
    Map<Long, Table> tables = new HashMap<>();
    Map<QualifiedName, Table> named =
        new TreeMap<>(
            Comparator.comparing(QualifiedName::schema).thenComparing(QualifiedName::name));
    boolean found = false;
    while (rows.next()) {
      found = true;
      OptionalLong oid = rows.optionalNumber("oid");
      if (oid.isEmpty()) {
        continue;
      }
      Table table = tables.computeIfAbsent(oid.getAsLong(), unused -> new Table());
      switch (rows.optionalText("part").orElse("column")) {
        case "column" -> table.bare.add(bare(rows));
        case "table" -> named.put(new QualifiedName(rows.text("text"), rows.text("name")), table);
        case "expression" -> table.expressions.put(rows.integer("number"), rows.text("text"));
        case "owner" -> table.owners.put(rows.integer("number"), rows.text("text"));
        default -> table.comments.put(rows.integer("number"), rows.text("text"));
      }
    }
    Map<QualifiedName, List<Column>> result = new LinkedHashMap<>();
    named.forEach((name, table) -> result.put(name, table.columns()));
    return found ? Optional.of(Collections.unmodifiableMap(result)) : Optional.empty();
  }

  private static Column bare(Rows row) throws SQLException {
    return new Column(
        row.text("name"),
        row.integer("number"),
        row.text("text"),
        row.number("atttypid"),
        row.integer("atttypmod"),
        row.bool("nullable"),
        row.optionalText("generation").map(Generation::valueOf).orElse(Generation.NONE),
        Optional.empty(),
        row.optionalText("collation"),
        Optional.empty());
  }

  /** The expression is empty text if its table was dropped while it was read. */
  private static Column complete(
      Column bare, @Nullable String expression, @Nullable String owner, @Nullable String comment) {
    Generation drawn = bare.name().equals(owner) ? Generation.SERIAL : Generation.NEXTVAL_DEFAULT;
    return new Column(
        bare.name(),
        bare.number(),
        bare.type(),
        bare.typeOid(),
        bare.typmod(),
        bare.nullable(),
        owner == null ? bare.generation() : drawn,
        Optional.ofNullable(expression).filter(sql -> !sql.isEmpty()),
        bare.collation(),
        Optional.ofNullable(comment));
  }
}
