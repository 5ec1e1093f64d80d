package io.github.pgintrospect.type;

import java.util.List;
import java.util.Optional;

/** The kind of a type, and what it is made of. */
public sealed interface TypeStructure {
  /** A type with no parts, built in or from an extension. */
  record Base() implements TypeStructure {}

  /** A type that no column can have, such as {@code void} or {@code anyelement}. */
  record Pseudo() implements TypeStructure {}

  /**
   * An array, of any number of dimensions.
   *
   * @param element the type of its elements
   */
  record Array(DataType element) implements TypeStructure {}

  /**
   * A domain.
   *
   * @param base the type beneath it, which may be another domain with constraints of its own
   * @param notNull whether this domain is declared NOT NULL
   * @param defaultExpression its default, as SQL
   * @param checks its CHECK clauses as SQL, in the order of their names
   */
  record Domain(
      DataType base, boolean notNull, Optional<String> defaultExpression, List<String> checks)
      implements TypeStructure {
    /** Copies the list. */
    public Domain {
      checks = List.copyOf(checks);
    }
  }

  /**
   * An enum.
   *
   * @param labels its labels, in sort order
   */
  record Enumeration(List<String> labels) implements TypeStructure {
    /** Copies the list. */
    public Enumeration {
      labels = List.copyOf(labels);
    }
  }

  /**
   * A range.
   *
   * @param subtype the type of its bounds
   */
  record Range(DataType subtype) implements TypeStructure {}

  /**
   * A multirange, from PostgreSQL 14.
   *
   * @param range the type of its ranges
   */
  record Multirange(DataType range) implements TypeStructure {}

  /**
   * A composite type, or the row type of a relation.
   *
   * @param fields its fields, in order
   */
  record Composite(List<Field> fields) implements TypeStructure {
    /** Copies the list. */
    public Composite {
      fields = List.copyOf(fields);
    }
  }

  /**
   * A kind from a newer server.
   *
   * @param kindCode the value of {@code pg_type.typtype}
   */
  record Other(char kindCode) implements TypeStructure {}

  /**
   * A field of a {@link Composite}.
   *
   * @param name its exact name
   * @param type its type
   */
  record Field(String name, DataType type) {}
}
