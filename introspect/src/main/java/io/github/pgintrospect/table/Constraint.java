package io.github.pgintrospect.table;

import io.github.pgintrospect.name.QualifiedName;
import java.util.List;
import java.util.Optional;

/**
 * A constraint on a table.
 *
 * @param oid the constraint's OID
 * @param name its exact name
 * @param kindCode the value of {@code pg_constraint.contype}, which {@link #kind} decodes
 * @param columns the columns that it names, in the key's order
 * @param referencedTable the table that a foreign key refers to
 * @param referencedColumns the columns that a foreign key refers to
 * @param validated whether existing rows were checked
 * @param definition its SQL, as {@code pg_get_constraintdef} writes it
 * @param deferrable whether its check can wait until the commit
 * @param initiallyDeferred whether it does wait, unless SET CONSTRAINTS says otherwise
 * @param foreignKey the actions of a foreign key; empty for the other kinds
 * @param partitionCopy whether the server made it from another constraint for a partition. It puts
 *     a copy on each partition, and gives a foreign key one more on its own table for each
 *     partition of the table that it refers to.
 */
public record Constraint(
    long oid,
    String name,
    char kindCode,
    List<String> columns,
    Optional<QualifiedName> referencedTable,
    List<String> referencedColumns,
    boolean validated,
    String definition,
    boolean deferrable,
    boolean initiallyDeferred,
    Optional<ForeignKey> foreignKey,
    boolean partitionCopy) {

  /** Copies the lists. */
  public Constraint {
    columns = List.copyOf(columns);
    referencedColumns = List.copyOf(referencedColumns);
  }

  /** A constraint that is not deferrable, has no actions and is no copy. */
  public Constraint(
      long oid,
      String name,
      char kindCode,
      List<String> columns,
      Optional<QualifiedName> referencedTable,
      List<String> referencedColumns,
      boolean validated,
      String definition) {
    this(
        oid,
        name,
        kindCode,
        columns,
        referencedTable,
        referencedColumns,
        validated,
        definition,
        false,
        false,
        Optional.empty(),
        false);
  }

  /** The kinds of constraint. */
  public enum Kind {
    /** PRIMARY KEY. */
    PRIMARY_KEY,
    /** UNIQUE. */
    UNIQUE,
    /** FOREIGN KEY. */
    FOREIGN_KEY,
    /** CHECK. */
    CHECK,
    /** EXCLUDE. */
    EXCLUSION,
    /** A constraint trigger. */
    TRIGGER,
    /** A kind from a newer server, which {@link Constraint#kindCode} tells apart. */
    OTHER
  }

  /** Returns the kind of constraint. */
  public Kind kind() {
    return switch (kindCode) {
      case 'p' -> Kind.PRIMARY_KEY;
      case 'u' -> Kind.UNIQUE;
      case 'f' -> Kind.FOREIGN_KEY;
      case 'c' -> Kind.CHECK;
      case 'x' -> Kind.EXCLUSION;
      case 't' -> Kind.TRIGGER;
      default -> Kind.OTHER;
    };
  }
}
