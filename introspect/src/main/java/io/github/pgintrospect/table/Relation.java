package io.github.pgintrospect.table;

import io.github.pgintrospect.name.QualifiedName;
import io.github.pgintrospect.storage.Persistence;
import java.util.Optional;

/**
 * A table, view or other relation.
 *
 * @param oid the relation's OID
 * @param name the relation's name
 * @param kindCode the value of {@code pg_class.relkind}, which {@link #kind} decodes
 * @param owner the owning role
 * @param persistence whether it is logged, unlogged or temporary
 * @param partitionOf the relation that it is directly a partition of
 * @param rowSecurity whether row security is enabled on it
 * @param accessMethod its access method, such as {@code heap}, if it has one
 * @param tablespace its tablespace, unless that is the database's default
 * @param comment its comment
 */
public record Relation(
    long oid,
    QualifiedName name,
    char kindCode,
    String owner,
    Persistence persistence,
    Optional<QualifiedName> partitionOf,
    boolean rowSecurity,
    Optional<String> accessMethod,
    Optional<String> tablespace,
    Optional<String> comment) {

  /** The kinds of relation. */
  public enum Kind {
    /** An ordinary table, which may be a partition. */
    TABLE,
    /** A table whose rows are in partitions. */
    PARTITIONED_TABLE,
    /** A view. */
    VIEW,
    /** A materialized view. */
    MATERIALIZED_VIEW,
    /** A table on a foreign server. */
    FOREIGN_TABLE,
    /** A sequence. */
    SEQUENCE,
    /** An index. */
    INDEX,
    /** An index on a partitioned table. */
    PARTITIONED_INDEX,
    /** The fields of a composite type. */
    COMPOSITE_TYPE,
    /** The store for a table's large values. */
    TOAST_TABLE,
    /** A kind from a newer server, which {@link Relation#kindCode} tells apart. */
    OTHER
  }

  /** Returns the kind of relation. */
  public Kind kind() {
    return switch (kindCode) {
      case 'r' -> Kind.TABLE;
      case 'p' -> Kind.PARTITIONED_TABLE;
      case 'v' -> Kind.VIEW;
      case 'm' -> Kind.MATERIALIZED_VIEW;
      case 'f' -> Kind.FOREIGN_TABLE;
      case 'S' -> Kind.SEQUENCE;
      case 'i' -> Kind.INDEX;
      case 'I' -> Kind.PARTITIONED_INDEX;
      case 'c' -> Kind.COMPOSITE_TYPE;
      case 't' -> Kind.TOAST_TABLE;
      default -> Kind.OTHER;
    };
  }
}
