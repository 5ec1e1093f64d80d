package io.github.pgintrospect.sequence;

import io.github.pgintrospect.name.QualifiedName;

/**
 * A column that owns a sequence, draws on it, or refers to a column that does. A serial column is
 * an owner whose use is {@link Use#DEFAULT}.
 *
 * @param tableOid the OID of the column's table
 * @param table the name of the column's table
 * @param name the column's exact name
 * @param type the column's type, as {@code format_type} writes it
 * @param minValue the lowest {@code long} that fits the type, through domains, and a cast in the
 *     default
 * @param maxValue the highest {@code long} that fits them
 * @param use how the column gets values from the sequence
 * @param ownsSequence whether the sequence is dropped with this column
 */
public record SequenceColumn(
    long tableOid,
    QualifiedName table,
    String name,
    String type,
    long minValue,
    long maxValue,
    Use use,
    boolean ownsSequence) {

  /** How a column gets values from a sequence. */
  public enum Use {
    /** As an identity column. An INSERT needs no privilege on the sequence. */
    IDENTITY,
    /** Through a default, its own or its domain's, that stores {@code nextval} as a number. */
    DEFAULT,
    /** Through a default that makes something else of it, such as {@code 'A' || nextval(...)}. */
    EXPRESSION,
    /** The column owns the sequence, but no default uses it. A trigger or a client may. */
    NONE,
    /** Through a foreign key. Only {@link Sequence#referringColumns} have this use. */
    REFERENCE
  }
}
