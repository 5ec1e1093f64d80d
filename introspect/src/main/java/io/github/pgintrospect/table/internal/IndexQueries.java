package io.github.pgintrospect.table.internal;

import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.name.QualifiedName;
import io.github.pgintrospect.table.AccessMethodProperty;
import io.github.pgintrospect.table.Index;
import io.github.pgintrospect.table.IndexColumn;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Reads indexes and the properties of their access methods. */
final class IndexQueries {
  private static final String INDEXES =
      """
      SELECT x.indexrelid AS oid, n.nspname, c.relname AS table_name, ic.relname, m.amname,
             x.indisunique, x.indisprimary, x.indisvalid, x.indnkeyatts, ic.relispartition,
             pg_get_expr(x.indpred, x.indrelid) AS predicate, %s AS properties,
             ARRAY(SELECT pg_get_indexdef(x.indexrelid, i, false)
                   FROM generate_series(1, x.indnatts) i ORDER BY i) AS expressions,
             ARRAY(SELECT %s FROM generate_series(1, x.indnatts) i ORDER BY i) AS column_properties,
             pg_get_indexdef(x.indexrelid, 1, false) AS sql -- Last, to see a drop meanwhile.
      FROM %%s
      LEFT JOIN (pg_index x JOIN pg_class ic ON ic.oid = x.indexrelid JOIN pg_am m ON m.oid = ic.relam)
        ON x.indrelid = c.oid
      WHERE %%s ORDER BY c.relname, ic.relname
      """
          .formatted(
              holding(Index.Property.class, "pg_index_has_property(x.indexrelid"),
              holding(IndexColumn.Property.class, "pg_index_column_has_property(x.indexrelid, i"));

  static final Query<Optional<List<Index>>> OF_TABLE =
      Query.cached(Scope.RELATION.fill(INDEXES), RelationParts.ofOne(IndexQueries::index));
  static final Query<Optional<Map<QualifiedName, List<Index>>>> IN_SCHEMA =
      Query.cached(Scope.SCHEMA.fill(INDEXES), RelationParts.byRelation(IndexQueries::index));
  static final Query<Optional<Index>> ONE =
      Query.cached(
          INDEXES.formatted(
              "pg_namespace n JOIN pg_class c ON c.relnamespace = n.oid",
              "x.indexrelid = regclassin(?::text::cstring)"),
          rows ->
              RelationParts.ofOne(IndexQueries::index)
                  .read(rows)
                  .flatMap(one -> one.stream().findFirst()));

  static final Query<Optional<Set<AccessMethodProperty>>> METHOD =
      Query.cached(
          "SELECT %s AS properties FROM pg_am WHERE oid = ?::int8::oid AND amtype = 'i'"
              .formatted(holding(AccessMethodProperty.class, "pg_indexam_has_property(oid")),
          rows -> rows.first(row -> parse(AccessMethodProperty.class, row.text("properties"))));

  private IndexQueries() {}

  /** SQL that lists the constants for which a call is true. The server ignores their case. */
  private static String holding(Class<? extends Enum<?>> properties, String callStart) {
    return Arrays.stream(properties.getEnumConstants())
        .map(p -> "CASE WHEN %s, '%s') THEN '%2$s' END".formatted(callStart, p.name()))
        .collect(Collectors.joining(", ", "concat_ws(',', ", ")"));
  }

  private static <E extends Enum<E>> Set<E> parse(Class<E> properties, String list) {
    return Arrays.stream(list.split(","))
        .filter(name -> !name.isEmpty())
        .map(name -> Enum.valueOf(properties, name))
        .collect(Collectors.toUnmodifiableSet());
  }

  private static Index index(Rows row) throws SQLException {
    List<String> expressions = row.texts("expressions");
    List<String> properties = row.texts("column_properties");
    List<IndexColumn> columns = new ArrayList<>();
    for (int i = 0; i < expressions.size(); i++) {
      columns.add(
          new IndexColumn(
              expressions.get(i),
              i < row.integer("indnkeyatts"),
              parse(IndexColumn.Property.class, properties.get(i))));
    }
    return new Index(
        row.number("oid"),
        new QualifiedName(row.text("nspname"), row.text("relname")),
        new QualifiedName(row.text("nspname"), row.text("table_name")),
        row.text("amname"),
        row.bool("indisunique"),
        row.bool("indisprimary"),
        row.bool("indisvalid"),
        columns,
        row.optionalText("predicate"),
        parse(Index.Property.class, row.text("properties")),
        row.bool("relispartition"));
  }
}
