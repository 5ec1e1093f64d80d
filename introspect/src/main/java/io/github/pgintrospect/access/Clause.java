package io.github.pgintrospect.access;

import java.util.List;

/**
 * A part of a table's or view's definition that takes effect with a statement.
 *
 * @param kind the sort of part, which says what the name and the columns mean
 * @param name the name of its column, constraint, index, policy, trigger or rule; else empty
 * @param commands the commands that fire a trigger or rule, such as {@code UPDATE}
 * @param columns columns, as the kind says
 * @param uses what it reads and calls, but for built-in routines that everybody may call
 * @param subquery whether it has a subquery, even one that reads no table
 */
public record Clause(
    Kind kind,
    String name,
    List<String> commands,
    List<String> columns,
    List<Use> uses,
    boolean subquery) {
  /** Stands among the commands of a {@link Kind#SOURCE} whose tables are read without children. */
  public static final String ONLY = "ONLY";

  /** Copies the lists. */
  public Clause {
    commands = List.copyOf(commands);
    columns = List.copyOf(columns);
    uses = List.copyOf(uses);
  }

  /** Makes a clause that has no commands and no subquery. */
  public static Clause of(Kind kind, String name, List<String> columns, List<Use> uses) {
    return new Clause(kind, name, List.of(), columns, uses, false);
  }

  /** A sort of clause. Later releases may add to these. */
  public enum Kind {
    /** What a view does whichever of its columns are wanted. */
    QUERY,
    /** The WHERE clause of a view that passes writes on. */
    FILTER,
    /**
     * A view's column, or a virtual one. Its one column, if any, is the one beneath that takes a
     * write.
     */
    OUTPUT,
    /** A column's default: its own, its domain's, or an identity. */
    DEFAULT,
    /** The constraints of a column's domain. */
    DOMAIN,
    /** Those of the domains in a column's array, composite type or range, which NULL passes by. */
    INNER_DOMAIN,
    /** A column that is GENERATED ALWAYS, from the columns listed or as an identity. */
    GENERATED,
    /** A CHECK constraint, or a partition key. */
    CHECK,
    /** An index on the columns listed. Only a table with an expression in an index has these. */
    INDEX,
    /** A policy's USING expression. */
    POLICY_USING,
    /** A policy's WITH CHECK expression. */
    POLICY_CHECK,
    /** A trigger. If it lists columns, only an UPDATE of one of them fires it. */
    TRIGGER,
    /** A rule. */
    RULE,
    /**
     * The columns from which a view's column is made. Without a name, every relation that the view
     * names, with the columns that choose or order its rows.
     */
    SOURCE
  }
}
