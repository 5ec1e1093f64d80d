package io.github.pgintrospect.table;

import io.github.pgintrospect.name.ObjectRef;
import io.github.pgintrospect.name.QualifiedName;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Questions about tables, views and their columns and indexes. Each listing takes one query.
 * Listings hold tables, views, materialized views and foreign tables, whether or not the role may
 * read them, but not indexes, sequences or other sessions' temporary tables. A call about one
 * relation takes any kind.
 *
 * <pre>{@code
 * List<Column> columns = pg.tables().columns("sales.orders");
 * Optional<List<String>> key = pg.tables().primaryKey("sales.orders").map(Constraint::columns);
 * }</pre>
 */
public interface Tables {
  /** Returns a relation. */
  Relation get(ObjectRef relation) throws SQLException;

  /** Like {@link #get(ObjectRef)}, by SQL text. */
  default Relation get(String relation) throws SQLException {
    return get(ObjectRef.sql(relation));
  }

  /** Finds a relation, or nothing if it or its schema does not exist. */
  Optional<Relation> find(ObjectRef relation) throws SQLException;

  /** Like {@link #find(ObjectRef)}, by SQL text. */
  default Optional<Relation> find(String relation) throws SQLException {
    return find(ObjectRef.sql(relation));
  }

  /** Returns the relations of a schema, by name. */
  List<Relation> inSchema(ObjectRef schema) throws SQLException;

  /** Like {@link #inSchema(ObjectRef)}, by SQL text. */
  default List<Relation> inSchema(String schema) throws SQLException {
    return inSchema(ObjectRef.sql(schema));
  }

  /** Returns the relations outside the system and temporary schemas, by schema and name. */
  List<Relation> all() throws SQLException;

  /**
   * Returns a relation's columns in order, without system and dropped ones. Only the expression of
   * a generated column waits for an exclusive lock on its table.
   */
  List<Column> columns(ObjectRef relation) throws SQLException;

  /** Like {@link #columns(ObjectRef)}, by SQL text. */
  default List<Column> columns(String relation) throws SQLException {
    return columns(ObjectRef.sql(relation));
  }

  /** Returns one of the {@linkplain #columns(ObjectRef) columns}, or fails with 42703. */
  Column column(ObjectRef relation, String column) throws SQLException;

  /** Like {@link #column(ObjectRef, String)}, by SQL text. */
  default Column column(String relation, String column) throws SQLException {
    return column(ObjectRef.sql(relation), column);
  }

  /** Returns the columns of each relation of a schema, ordered by relation name. */
  Map<QualifiedName, List<Column>> columnsInSchema(ObjectRef schema) throws SQLException;

  /** Like {@link #columnsInSchema(ObjectRef)}, by SQL text. */
  default Map<QualifiedName, List<Column>> columnsInSchema(String schema) throws SQLException {
    return columnsInSchema(ObjectRef.sql(schema));
  }

  /** Returns the columns of each relation that {@link #all} lists, ordered by schema and name. */
  Map<QualifiedName, List<Column>> allColumns() throws SQLException;

  /** Returns a table's constraints, by name. NOT NULL is left to {@link Column#nullable}. */
  List<Constraint> constraints(ObjectRef table) throws SQLException;

  /** Like {@link #constraints(ObjectRef)}, by SQL text. */
  default List<Constraint> constraints(String table) throws SQLException {
    return constraints(ObjectRef.sql(table));
  }

  /** Returns a table's primary key, or nothing if it has none. */
  default Optional<Constraint> primaryKey(ObjectRef table) throws SQLException {
    return constraints(table).stream()
        .filter(c -> c.kind() == Constraint.Kind.PRIMARY_KEY)
        .findFirst();
  }

  /** Like {@link #primaryKey(ObjectRef)}, by SQL text. */
  default Optional<Constraint> primaryKey(String table) throws SQLException {
    return primaryKey(ObjectRef.sql(table));
  }

  /** Returns the constraints of each relation of a schema, ordered by relation name. */
  Map<QualifiedName, List<Constraint>> constraintsInSchema(ObjectRef schema) throws SQLException;

  /** Like {@link #constraintsInSchema(ObjectRef)}, by SQL text. */
  default Map<QualifiedName, List<Constraint>> constraintsInSchema(String schema)
      throws SQLException {
    return constraintsInSchema(ObjectRef.sql(schema));
  }

  /** Returns the indexes of each relation of a schema, ordered by relation name. */
  Map<QualifiedName, List<Index>> indexesInSchema(ObjectRef schema) throws SQLException;

  /** Like {@link #indexesInSchema(ObjectRef)}, by SQL text. */
  default Map<QualifiedName, List<Index>> indexesInSchema(String schema) throws SQLException {
    return indexesInSchema(ObjectRef.sql(schema));
  }

  /** Returns a table's indexes, by name. */
  List<Index> indexes(ObjectRef table) throws SQLException;

  /** Like {@link #indexes(ObjectRef)}, by SQL text. */
  default List<Index> indexes(String table) throws SQLException {
    return indexes(ObjectRef.sql(table));
  }

  /** Returns an index. Any other relation fails like a missing one, with 42P01. */
  Index index(ObjectRef index) throws SQLException;

  /** Like {@link #index(ObjectRef)}, by SQL text. */
  default Index index(String index) throws SQLException {
    return index(ObjectRef.sql(index));
  }

  /** Returns what an index access method such as {@code btree} can do. Others fail with 42704. */
  Set<AccessMethodProperty> accessMethodProperties(ObjectRef method) throws SQLException;

  /** Like {@link #accessMethodProperties(ObjectRef)}, by SQL text. */
  default Set<AccessMethodProperty> accessMethodProperties(String method) throws SQLException {
    return accessMethodProperties(ObjectRef.sql(method));
  }

  /** Returns how the system catalogs refer to each other. From PostgreSQL 14. */
  List<CatalogForeignKey> catalogForeignKeys() throws SQLException;
}
