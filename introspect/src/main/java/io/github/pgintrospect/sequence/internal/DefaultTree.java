package io.github.pgintrospect.sequence.internal;

/**
 * SQL patterns for the stored form of a default. They stand in for {@code pg_get_expr}, which locks
 * the table. Built-in functions keep their OIDs for ever: 1574 is nextval, 1079 the cast from text
 * to regclass, and the others are the casts among the integer types and from them to numeric.
 */
public final class DefaultTree {
  /** Matches a default that stores the result of {@code nextval} as a number. */
  public static final String PLAIN_NEXTVAL =
      "'^([{](FUNCEXPR :funcid (313|314|480|481|714|754|1703|1740|1781|1782)|COERCETODOMAIN) [^{]*)*"
          + "[{]FUNCEXPR :funcid 1574 [^{]*([{]FUNCEXPR :funcid 1079 [^{]*)?[{]CONST '";

  /**
   * The highest value that the casts in a plain default named {@code tree} let through, or NULL.
   */
  static final String CAST_MAX =
      """
      CASE WHEN strpos(tree, ':funcid 714 ') + strpos(tree, ':funcid 314 ') > 0 THEN 32767
           WHEN strpos(tree, ':funcid 480 ') > 0 THEN 2147483647 END
      """;

  /** Captures the bytes of the name in {@code nextval('name'::text)}, after their length word. */
  static final String LATE_BOUND_NAME =
      "':funcid 1574 [^{]*[{]FUNCEXPR :funcid 1079 [^{]*[{]CONST [^[{]*[[](?: [-0-9]+){4} ([^]]+) ]'";

  private DefaultTree() {}
}
