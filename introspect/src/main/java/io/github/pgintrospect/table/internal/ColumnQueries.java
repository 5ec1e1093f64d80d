package io.github.pgintrospect.table.internal;

import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.name.QualifiedName;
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
import java.util.OptionalInt;
import java.util.OptionalLong;

/** Reads the columns of one relation or of many. */
final class ColumnQueries {
  // A default cannot refer to a column, so pg_get_expr needs no table for it and takes no lock.
  // Collation 100 is the database's default. Rows are sorted here, since the server's sort of a
  // large catalog would spill to disk.
  private static final String COLUMNS =
      """
      SELECT c.oid, n.nspname, c.relname, a.attnum, a.attname, a.atttypid, a.atttypmod,
             format_type(a.atttypid, a.atttypmod) AS type, e.description,
             NOT a.attnotnull AND t.oid IS NULL AS nullable,
             CASE WHEN a.attcollation <> ALL ('{0,100}')
                  THEN a.attcollation::regcollation::text END AS collation,
             pg_get_expr(f.adbin, CASE WHEN a.attgenerated = '' THEN 0 ELSE c.oid END) AS expression,
             CASE WHEN a.attidentity = 'a' THEN 'IDENTITY_ALWAYS'
                  WHEN a.attidentity = 'd' THEN 'IDENTITY_BY_DEFAULT'
                  WHEN a.attgenerated = 's' THEN 'GENERATED_STORED'
                  WHEN a.attgenerated = 'v' THEN 'GENERATED_VIRTUAL'
                  WHEN f.drawn_for = a.attname THEN 'SERIAL'
                  WHEN f.drawn_for IS NOT NULL THEN 'NEXTVAL_DEFAULT' END AS generation
      FROM %s
      LEFT JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
      LEFT JOIN pg_type t ON t.oid = a.atttypid AND t.typnotnull
      LEFT JOIN pg_description e ON e.objoid = a.attrelid AND e.objsubid = a.attnum
        AND e.classoid = 'pg_catalog.pg_class'::regclass
      LEFT JOIN (
        SELECT adrelid, adnum, adbin,
               CASE WHEN adbin::text ~ $NEXTVAL THEN COALESCE((
                 SELECT (SELECT attname FROM pg_attribute
                         WHERE attrelid = o.refobjid AND attnum = o.refobjsubid)
                 FROM pg_depend u JOIN pg_depend o ON o.classid = u.refclassid
                   AND o.objid = u.refobjid AND o.deptype = 'a' AND o.refobjsubid > 0
                 WHERE u.classid = 'pg_catalog.pg_attrdef'::regclass AND u.objid = f.oid
                   AND u.refobjsubid = 0 AND u.refclassid = 'pg_catalog.pg_class'::regclass
                   AND CASE WHEN o.refobjid = f.adrelid THEN true
                            ELSE o.refobjid = pg_partition_root(f.adrelid) END
                 LIMIT 1), '') END AS drawn_for
        FROM pg_attrdef f
      ) f ON f.adrelid = a.attrelid AND f.adnum = a.attnum
      WHERE %s
      """
          .replace("$NEXTVAL", DefaultTree.PLAIN_NEXTVAL);

  static final Query<Optional<Map<QualifiedName, List<Column>>>> OF_RELATION = in(Scope.RELATION);
  static final Query<Optional<Map<QualifiedName, List<Column>>>> IN_SCHEMA = in(Scope.SCHEMA);
  static final Query<Optional<Map<QualifiedName, List<Column>>>> ALL = in(Scope.USER_SCHEMAS);

  private record Table(QualifiedName name, List<Column> columns) {}

  private ColumnQueries() {}

  private static Query<Optional<Map<QualifiedName, List<Column>>>> in(Scope scope) {
    return Query.cached(scope.fill(COLUMNS), ColumnQueries::read);
  }

  private static Optional<Map<QualifiedName, List<Column>>> read(Rows rows) throws SQLException {
    Map<Long, Table> tables = new HashMap<>();
    boolean found = false;
    while (rows.next()) {
      found = true;
      OptionalLong oid = rows.optionalNumber("oid");
      if (oid.isEmpty()) {
        continue;
      }
      Table table = tables.get(oid.getAsLong());
      if (table == null) {
        QualifiedName name = new QualifiedName(rows.text("nspname"), rows.text("relname"));
        table = new Table(name, new ArrayList<>());
        tables.put(oid.getAsLong(), table);
      }
      OptionalInt number = rows.optionalInteger("attnum");
      if (number.isPresent()) {
        table.columns().add(column(rows, number.getAsInt()));
      }
    }
    List<Table> sorted = new ArrayList<>(tables.values());
    sorted.sort(
        Comparator.comparing((Table t) -> t.name().schema()).thenComparing(t -> t.name().name()));
    Map<QualifiedName, List<Column>> result = new LinkedHashMap<>();
    for (Table table : sorted) {
      table.columns().sort(Comparator.comparingInt(Column::number));
      result.put(table.name(), List.copyOf(table.columns()));
    }
    return found ? Optional.of(Collections.unmodifiableMap(result)) : Optional.empty();
  }

  private static Column column(Rows row, int number) throws SQLException {
    return new Column(
        row.text("attname"),
        number,
        row.text("type"),
        row.number("atttypid"),
        row.integer("atttypmod"),
        row.bool("nullable"),
        row.optionalText("generation").map(Generation::valueOf).orElse(Generation.NONE),
        row.optionalText("expression"),
        row.optionalText("collation"),
        row.optionalText("description"));
  }
}
