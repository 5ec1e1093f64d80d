package io.github.pgintrospect.table.internal;

import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.name.QualifiedName;
import io.github.pgintrospect.table.Constraint;
import io.github.pgintrospect.table.ForeignKey;
import io.github.pgintrospect.table.ForeignKey.Action;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Reads the constraints of tables. */
final class ConstraintQueries {
  // A partition's copy of a CHECK has no parent constraint, and is only counted as inherited.
  private static final String CONSTRAINTS =
      """
      SELECT n.nspname, c.relname AS table_name, k.oid, k.conname, k.contype, k.convalidated,
             pg_get_constraintdef(k.oid) AS sql, k.condeferrable, k.condeferred,
             k.confupdtype, k.confdeltype, k.confmatchtype = 'f' AS match_full,
             k.conparentid <> 0::oid OR (c.relispartition AND k.coninhcount > 0) AS is_copy,
             fn.nspname AS other_schema, f.relname AS other_name,
             ARRAY(SELECT attname::text FROM pg_attribute
                   WHERE attrelid = k.conrelid AND attnum = ANY (k.conkey)
                   ORDER BY array_position(k.conkey, attnum)) AS columns,
             ARRAY(SELECT attname::text FROM pg_attribute
                   WHERE attrelid = k.confrelid AND attnum = ANY (k.confkey)
                   ORDER BY array_position(k.confkey, attnum)) AS other_columns,
             ARRAY(SELECT attname::text FROM pg_attribute
                   WHERE k.confdeltype = ANY ('{n,d}') AND attrelid = k.conrelid AND attnum = ANY (
                     COALESCE(#if(ON_DELETE_COLUMNS) k.confdelsetcols, #end k.conkey))
                   ORDER BY array_position(k.conkey, attnum)) AS set_columns
      FROM %s
      LEFT JOIN pg_constraint k ON k.conrelid = c.oid AND k.contype <> 'n'
      LEFT JOIN pg_class f ON f.oid = k.confrelid
      LEFT JOIN pg_namespace fn ON fn.oid = f.relnamespace
      WHERE %s ORDER BY c.relname, k.conname
      """;

  static final Query<Optional<List<Constraint>>> OF_TABLE =
      Query.cached(Scope.RELATION.fill(CONSTRAINTS), RelationParts.ofOne(ConstraintQueries::read));
  static final Query<Optional<Map<QualifiedName, List<Constraint>>>> IN_SCHEMA =
      Query.cached(
          Scope.SCHEMA.fill(CONSTRAINTS), RelationParts.byRelation(ConstraintQueries::read));

  private ConstraintQueries() {}

  private static Constraint read(Rows row) throws SQLException {
    char kind = row.text("contype").charAt(0);
    return new Constraint(
        row.number("oid"),
        row.text("conname"),
        kind,
        row.texts("columns"),
        CatalogTables.otherRelation(row),
        row.texts("other_columns"),
        row.bool("convalidated"),
        row.text("sql"),
        row.bool("condeferrable"),
        row.bool("condeferred"),
        kind == 'f' ? Optional.of(foreignKey(row)) : Optional.empty(),
        row.bool("is_copy"));
  }

  private static ForeignKey foreignKey(Rows row) throws SQLException {
    return new ForeignKey(
        action(row.text("confupdtype")),
        action(row.text("confdeltype")),
        row.texts("set_columns"),
        row.bool("match_full"));
  }

  private static Action action(String code) throws SQLException {
    return switch (code) {
      case "a" -> Action.NO_ACTION;
      case "r" -> Action.RESTRICT;
      case "c" -> Action.CASCADE;
      case "n" -> Action.SET_NULL;
      case "d" -> Action.SET_DEFAULT;
      default ->
          throw new SQLException("The server has an unknown foreign key action: " + code, "0A000");
    };
  }
}
