package io.github.pgintrospect.access;

import io.github.pgintrospect.table.ForeignKey;
import java.util.List;

/**
 * All that the catalog shows of what a statement on a table or view sets off.
 *
 * @param clauses the parts of its definition that run
 * @param foreignKeys the foreign keys from it and to it
 * @param children its partitions, and the tables that inherit from it
 * @param traits what else is true of it
 * @param mappedRoles for a foreign table, the roles that have a user mapping for its server, with
 *     {@link Snapshot#PUBLIC} if there is one for everybody or none is needed
 */
public record RelationBehavior(
    List<Clause> clauses,
    List<Reference> foreignKeys,
    List<ObjectId> children,
    List<Trait> traits,
    List<String> mappedRoles) {
  /** Copies the lists. */
  public RelationBehavior {
    clauses = List.copyOf(clauses);
    foreignKeys = List.copyOf(foreignKeys);
    children = List.copyOf(children);
    traits = List.copyOf(traits);
    mappedRoles = List.copyOf(mappedRoles);
  }

  /** Returns the clauses of one kind. */
  public List<Clause> clauses(Clause.Kind kind) {
    return clauses.stream().filter(clause -> clause.kind() == kind).toList();
  }

  /** A fact that can make a statement fail, or need more. Later releases may add to these. */
  public enum Trait {
    /** A view WITH CHECK OPTION. */
    CHECK_OPTION,
    /** The check option also holds for the views beneath. */
    CASCADED,
    /** A view whose rows cannot be locked, because it groups them or the like. */
    UNLOCKABLE,
    /** A materialized view that was never filled. */
    UNPOPULATED,
    /** A materialized view without the unique index that REFRESH CONCURRENTLY needs. */
    NO_UNIQUE_INDEX,
    /** A table with a serial or identity column. */
    OWNS_SEQUENCE,
    /** A publication has its updates, but it has no replica identity that fits. */
    UPDATES_UNIDENTIFIED,
    /** A publication has its deletes, but it has no replica identity that fits. */
    DELETES_UNIDENTIFIED,
    /** The publications could not be read. */
    PUBLICATIONS_UNREAD,
    /** A foreign table whose wrapper has no handler. */
    NO_HANDLER,
    /** A foreign table whose wrapper cannot write, or that is set not to be updatable. */
    READ_ONLY
  }

  /**
   * A foreign key.
   *
   * @param name its name
   * @param table the table that refers
   * @param columns the columns that refer
   * @param referenced the table that is referred to
   * @param referencedColumns its key
   * @param onUpdate what changing the key does
   * @param onDelete what deleting the key does
   */
  public record Reference(
      String name,
      ObjectId table,
      List<String> columns,
      ObjectId referenced,
      List<String> referencedColumns,
      ForeignKey.Action onUpdate,
      ForeignKey.Action onDelete) {
    /** Copies the lists. */
    public Reference {
      columns = List.copyOf(columns);
      referencedColumns = List.copyOf(referencedColumns);
    }
  }
}
