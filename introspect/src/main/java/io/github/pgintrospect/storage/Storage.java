package io.github.pgintrospect.storage;

import io.github.pgintrospect.name.ObjectRef;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;

/**
 * Questions about sizes, tablespaces and storage options. Sizes are in bytes and never cached. A
 * relation's size waits while another transaction holds an exclusive lock on it.
 *
 * <pre>{@code
 * long bytes = pg.storage().sizeWithPartitions("sales.orders").total();
 * String size = pg.storage().formatSize(bytes); // such as "48 MB"
 * }</pre>
 */
public interface Storage {
  /** Returns the size of the current database. */
  long databaseSize() throws SQLException;

  /** Returns the size of a database. Needs CONNECT on it, or {@code pg_read_all_stats}. */
  long databaseSize(ObjectRef database) throws SQLException;

  /** Like {@link #databaseSize(ObjectRef)}, by SQL text. */
  default long databaseSize(String database) throws SQLException {
    return databaseSize(ObjectRef.sql(database));
  }

  /**
   * Returns the size of a tablespace. Unless it is this database's default, that needs CREATE on
   * it, or {@code pg_read_all_stats}.
   */
  long tablespaceSize(ObjectRef tablespace) throws SQLException;

  /** Like {@link #tablespaceSize(ObjectRef)}, by SQL text. */
  default long tablespaceSize(String tablespace) throws SQLException {
    return tablespaceSize(ObjectRef.sql(tablespace));
  }

  /** Returns the size of one relation. A partitioned table or a view holds nothing itself. */
  RelationSize size(ObjectRef relation) throws SQLException;

  /** Like {@link #size(ObjectRef)}, by SQL text. */
  default RelationSize size(String relation) throws SQLException {
    return size(ObjectRef.sql(relation));
  }

  /** Returns the size of a relation together with its partitions, at all levels. */
  RelationSize sizeWithPartitions(ObjectRef relation) throws SQLException;

  /** Like {@link #sizeWithPartitions(ObjectRef)}, by SQL text. */
  default RelationSize sizeWithPartitions(String relation) throws SQLException {
    return sizeWithPartitions(ObjectRef.sql(relation));
  }

  /** Returns a size in words, such as {@code 12 MB}, like {@code pg_size_pretty}. */
  String formatSize(long bytes) throws SQLException;

  /** Returns the bytes in a size such as {@code 1.5 GB}, like {@code pg_size_bytes}. */
  long parseSize(String size) throws SQLException;

  /**
   * Returns the options in a relation's WITH clause, such as {@code fillfactor}. Those of its TOAST
   * table begin with {@code toast.}, as in SQL.
   */
  Map<String, String> options(ObjectRef relation) throws SQLException;

  /** Like {@link #options(ObjectRef)}, by SQL text. */
  default Map<String, String> options(String relation) throws SQLException {
    return options(ObjectRef.sql(relation));
  }

  /**
   * Returns the options that ALTER COLUMN ... SET gave a column, such as {@code n_distinct}. The
   * version mark {@code pg_attver}, which newer servers keep among them, is left out.
   */
  Map<String, String> columnOptions(ObjectRef relation, String column) throws SQLException;

  /** Like {@link #columnOptions(ObjectRef, String)}, by SQL text. */
  default Map<String, String> columnOptions(String relation, String column) throws SQLException {
    return columnOptions(ObjectRef.sql(relation), column);
  }

  /** Returns all tablespaces, by name. */
  List<Tablespace> tablespaces() throws SQLException;

  /** Returns a tablespace. */
  Tablespace tablespace(ObjectRef tablespace) throws SQLException;

  /** Like {@link #tablespace(ObjectRef)}, by SQL text. */
  default Tablespace tablespace(String tablespace) throws SQLException {
    return tablespace(ObjectRef.sql(tablespace));
  }

  /** Returns the names of the databases that have objects in a tablespace, in order. */
  List<String> databasesIn(ObjectRef tablespace) throws SQLException;

  /** Like {@link #databasesIn(ObjectRef)}, by SQL text. */
  default List<String> databasesIn(String tablespace) throws SQLException {
    return databasesIn(ObjectRef.sql(tablespace));
  }
}
