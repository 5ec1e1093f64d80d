package io.github.pgintrospect.access;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What matters to access about a table or view.
 *
 * @param form what sort of relation it is
 * @param rowSecurity whether row security is enabled
 * @param forceRowSecurity whether it also binds the owner
 * @param policies its row security policies
 * @param securityInvoker whether a view reads with its caller's rights in place of its owner's
 * @param reads the relations that a view or materialized view outside the system schemas names
 * @param inherits the tables of which it is a child by INHERITS, as opposed to a partition
 * @param structure its columns and what its statements depend on; null if that was not read
 */
public record RelationDetails(
    Form form,
    boolean rowSecurity,
    boolean forceRowSecurity,
    List<RowPolicy> policies,
    boolean securityInvoker,
    List<Read> reads,
    List<ObjectId> inherits,
    @Nullable RelationStructure structure) {
  /** Copies the lists. */
  public RelationDetails {
    policies = List.copyOf(policies);
    reads = List.copyOf(reads);
    inherits = List.copyOf(inherits);
  }

  /** A sort of relation. */
  public enum Form {
    /** An ordinary table. */
    TABLE,
    /** A table whose rows are in its partitions. */
    PARTITIONED_TABLE,
    /** A view. */
    VIEW,
    /** A materialized view. */
    MATERIALIZED_VIEW,
    /** A foreign table. */
    FOREIGN_TABLE,
    /** A sort that only a newer server or Greenplum has. */
    RELATION
  }

  /**
   * A relation that a view names.
   *
   * @param table the relation
   * @param columns those of its columns that the view names
   */
  public record Read(ObjectId table, List<String> columns) {
    /** Copies the list. */
    public Read {
      columns = List.copyOf(columns);
    }
  }
}
