package io.github.pgintrospect.routine;

import java.util.Optional;

/**
 * An argument of a routine.
 *
 * @param name its exact name, if it has one
 * @param mode which way it passes a value
 * @param type its type, as {@code format_type} writes it
 * @param typeOid the OID of its type
 * @param defaultExpression its default, as SQL
 */
public record RoutineArgument(
    Optional<String> name,
    Mode mode,
    String type,
    long typeOid,
    Optional<String> defaultExpression) {

  /** Which way an argument passes a value. */
  public enum Mode {
    /** Into the routine. */
    IN,
    /** Out of the routine. */
    OUT,
    /** Both ways. */
    INOUT,
    /** Into the routine, as any number of values. */
    VARIADIC,
    /** Out of the routine, as a column of RETURNS TABLE. */
    TABLE
  }
}
