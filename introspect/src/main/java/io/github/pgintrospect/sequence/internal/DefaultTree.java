package io.github.pgintrospect.sequence.internal;

/**
 * SQL patterns for the stored form of a default. They stand in for {@code pg_get_expr}, which locks
 * the table. Built-in functions keep their OIDs for ever: 1574 is nextval, 1079 the cast from text
 * to regclass, and the others are the casts from bigint to integer, smallint and numeric.
 */
public final class DefaultTree {
  /** Matches a default that stores the result of {@code nextval} as a number. */
  public static final String PLAIN_NEXTVAL =
      "'^([{](FUNCEXPR :funcid (480|714|1781|1703)|COERCETODOMAIN) [^{]*)*"
          + "[{]FUNCEXPR :funcid 1574 [^{]*([{]FUNCEXPR :funcid 1079 [^{]*)?[{]CONST '";

  /** Captures the bytes of the name in {@code nextval('name'::text)}, after their length word. */
  static final String LATE_BOUND_NAME =
      "':funcid 1574 [^{]*[{]FUNCEXPR :funcid 1079 [^{]*[{]CONST [^[{]*[[](?: [-0-9]+){4} ([^]]+) ]'";

  private DefaultTree() {}
}
