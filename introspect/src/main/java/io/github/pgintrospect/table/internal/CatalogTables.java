package io.github.pgintrospect.table.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.query.Rows;
import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.name.QualifiedName;
import io.github.pgintrospect.object.ObjectClass;
import io.github.pgintrospect.object.internal.CatalogDatabaseObjects;
import io.github.pgintrospect.object.internal.Listing;
import io.github.pgintrospect.object.internal.Missing;
import io.github.pgintrospect.object.internal.NameLookup;
import io.github.pgintrospect.storage.internal.PersistenceCode;
import io.github.pgintrospect.table.AccessMethodProperty;
import io.github.pgintrospect.table.CatalogForeignKey;
import io.github.pgintrospect.table.Column;
import io.github.pgintrospect.table.Constraint;
import io.github.pgintrospect.table.Index;
import io.github.pgintrospect.table.Relation;
import io.github.pgintrospect.table.Tables;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Answers from the catalog. */
public record CatalogTables(Catalog catalog) implements Tables {
  private static final String RELATIONS =
      """
      SELECT c.oid, n.nspname, c.relname, c.relkind, pg_get_userbyid(c.relowner) AS owner,
             c.relpersistence, c.relrowsecurity, m.amname, s.spcname, e.description,
             pn.nspname AS other_schema, p.relname AS other_name
      FROM %s
      LEFT JOIN pg_am m ON m.oid = c.relam
      LEFT JOIN pg_tablespace s ON s.oid = c.reltablespace
      LEFT JOIN pg_description e ON e.objoid = c.oid AND e.objsubid = 0
        AND e.classoid = 'pg_catalog.pg_class'::regclass
      LEFT JOIN pg_inherits i ON i.inhrelid = c.oid AND c.relispartition
      LEFT JOIN pg_class p ON p.oid = i.inhparent
      LEFT JOIN pg_namespace pn ON pn.oid = p.relnamespace
      WHERE %s ORDER BY n.nspname, c.relname
      """;

  private static final Query<Optional<List<Relation>>> ONE = relations(Scope.RELATION);
  private static final Query<Optional<List<Relation>>> IN_SCHEMA = relations(Scope.SCHEMA);
  private static final Query<Optional<List<Relation>>> ALL = relations(Scope.USER_SCHEMAS);

  private static final Query<List<CatalogForeignKey>> CATALOG_KEYS =
      Query.cached(
          """
          SELECT f.relname AS source, p.relname AS target, k.fkcols, k.pkcols, k.is_array, k.is_opt
          FROM pg_get_catalog_foreign_keys() WITH ORDINALITY k
          JOIN pg_class f ON f.oid = k.fktable JOIN pg_class p ON p.oid = k.pktable
          ORDER BY k.ordinality
          """,
          rows ->
              rows.list(
                  row ->
                      new CatalogForeignKey(
                          row.text("source"),
                          row.texts("fkcols"),
                          row.text("target"),
                          row.texts("pkcols"),
                          row.bool("is_array"),
                          row.bool("is_opt"))));

  private static Query<Optional<List<Relation>>> relations(Scope scope) {
    return Query.cached(
        scope.fill(RELATIONS),
        Listing.of(
            row ->
                new Relation(
                    row.number("oid"),
                    new QualifiedName(row.text("nspname"), row.text("relname")),
                    row.text("relkind").charAt(0),
                    row.text("owner"),
                    PersistenceCode.read(row.text("relpersistence")),
                    otherRelation(row),
                    row.bool("relrowsecurity"),
                    row.optionalText("amname"),
                    row.optionalText("spcname"),
                    row.optionalText("description"))));
  }

  static Optional<QualifiedName> otherRelation(Rows row) throws SQLException {
    Optional<String> schema = row.optionalText("other_schema");
    return schema.isPresent()
        ? Optional.of(new QualifiedName(schema.get(), row.text("other_name")))
        : Optional.empty();
  }

  private <T> T about(ObjectRef object, Missing kind, Query<Optional<T>> query)
      throws SQLException {
    return catalog.ask(query, object).orElseThrow(() -> kind.named(object));
  }

  @Override
  public Optional<Relation> find(ObjectRef relation) throws SQLException {
    Optional<NameLookup.Found> found = NameLookup.find(catalog, ObjectClass.RELATION, relation);
    return found.isEmpty()
        ? Optional.empty()
        : catalog.ask(ONE, found.get().ref()).map(one -> one.get(0));
  }

  @Override
  public Relation get(ObjectRef relation) throws SQLException {
    return about(relation, Missing.RELATION, ONE).get(0);
  }

  @Override
  public List<Relation> inSchema(ObjectRef schema) throws SQLException {
    return about(schema, Missing.SCHEMA, IN_SCHEMA);
  }

  @Override
  public List<Relation> all() throws SQLException {
    return catalog.ask(ALL).orElse(List.of());
  }

  @Override
  public List<Column> columns(ObjectRef relation) throws SQLException {
    return about(relation, Missing.RELATION, ColumnQueries.OF_RELATION);
  }

  @Override
  public Column column(ObjectRef relation, String column) throws SQLException {
    List<Column> columns = columns(relation);
    for (Column candidate : columns) {
      if (candidate.name().equals(column)) {
        return candidate;
      }
    }
    // The server truncates a long name, by bytes of its own encoding.
    int number = new CatalogDatabaseObjects(catalog).columnAddress(relation, column).subId();
    return columns.stream()
        .filter(candidate -> candidate.number() == number)
        .findFirst()
        .orElseThrow(() -> Missing.column(relation, column));
  }

  @Override
  public Map<QualifiedName, List<Column>> columnsInSchema(ObjectRef schema) throws SQLException {
    return about(schema, Missing.SCHEMA, ColumnQueries.IN_SCHEMA);
  }

  @Override
  public Map<QualifiedName, List<Column>> allColumns() throws SQLException {
    return catalog.ask(ColumnQueries.ALL).orElse(Map.of());
  }

  @Override
  public List<Constraint> constraints(ObjectRef table) throws SQLException {
    return about(table, Missing.RELATION, ConstraintQueries.OF_TABLE);
  }

  @Override
  public Map<QualifiedName, List<Constraint>> constraintsInSchema(ObjectRef schema)
      throws SQLException {
    return about(schema, Missing.SCHEMA, ConstraintQueries.IN_SCHEMA);
  }

  @Override
  public Map<QualifiedName, List<Index>> indexesInSchema(ObjectRef schema) throws SQLException {
    return about(schema, Missing.SCHEMA, IndexQueries.IN_SCHEMA);
  }

  @Override
  public List<Index> indexes(ObjectRef table) throws SQLException {
    return about(table, Missing.RELATION, IndexQueries.OF_TABLE);
  }

  @Override
  public Index index(ObjectRef index) throws SQLException {
    return about(index, Missing.INDEX, IndexQueries.ONE);
  }

  @Override
  public Set<AccessMethodProperty> accessMethodProperties(ObjectRef method) throws SQLException {
    return catalog
        .ask(IndexQueries.METHOD, NameLookup.get(catalog, ObjectClass.ACCESS_METHOD, method).oid())
        .orElseThrow(() -> Missing.ACCESS_METHOD.named(method));
  }

  @Override
  public List<CatalogForeignKey> catalogForeignKeys() throws SQLException {
    catalog.require(Feature.CATALOG_FOREIGN_KEYS);
    return catalog.ask(CATALOG_KEYS);
  }
}
