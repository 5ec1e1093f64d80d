package io.github.pgintrospect.table;

import io.github.pgintrospect.name.QualifiedName;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * An index.
 *
 * @param oid the index's OID
 * @param name the index's name
 * @param table the relation that it indexes
 * @param accessMethod its access method, such as {@code btree}
 * @param unique whether it refuses duplicates
 * @param primary whether it backs the primary key
 * @param valid whether queries may use it; false after a failed concurrent build
 * @param columns its key columns, then its included ones
 * @param predicate the condition of a partial index, as SQL
 * @param properties those for which {@code pg_index_has_property} is true
 * @param partitionCopy whether it is a partition's share of an index on the partitioned table
 */
public record Index(
    long oid,
    QualifiedName name,
    QualifiedName table,
    String accessMethod,
    boolean unique,
    boolean primary,
    boolean valid,
    List<IndexColumn> columns,
    Optional<String> predicate,
    Set<Property> properties,
    boolean partitionCopy) {

  /** Copies the collections. */
  public Index {
    columns = List.copyOf(columns);
    properties = Set.copyOf(properties);
  }

  /** An index that is no copy. */
  public Index(
      long oid,
      QualifiedName name,
      QualifiedName table,
      String accessMethod,
      boolean unique,
      boolean primary,
      boolean valid,
      List<IndexColumn> columns,
      Optional<String> predicate,
      Set<Property> properties) {
    this(
        oid,
        name,
        table,
        accessMethod,
        unique,
        primary,
        valid,
        columns,
        predicate,
        properties,
        false);
  }

  /** What an index can do. */
  public enum Property {
    /** CLUSTER can use it. */
    CLUSTERABLE,
    /** It supports plain scans. */
    INDEX_SCAN,
    /** It supports bitmap scans. */
    BITMAP_SCAN,
    /** A scan can change direction. */
    BACKWARD_SCAN
  }
}
