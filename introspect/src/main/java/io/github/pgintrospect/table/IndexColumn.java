package io.github.pgintrospect.table;

import java.util.Set;

/**
 * A column of an index.
 *
 * @param expression the column's name or the indexed expression, as SQL
 * @param key false for a column of the INCLUDE list
 * @param properties those for which {@code pg_index_column_has_property} is true
 */
public record IndexColumn(String expression, boolean key, Set<Property> properties) {
  /** Copies the set. */
  public IndexColumn {
    properties = Set.copyOf(properties);
  }

  /** How a column of an index sorts, and what it can be searched for. */
  public enum Property {
    /** A forward scan gives ascending values. */
    ASC,
    /** A forward scan gives descending values. */
    DESC,
    /** A forward scan gives nulls first. */
    NULLS_FIRST,
    /** A forward scan gives nulls last. */
    NULLS_LAST,
    /** It has a sort order. */
    ORDERABLE,
    /** It can be scanned in order of distance. */
    DISTANCE_ORDERABLE,
    /** An index-only scan can return it. */
    RETURNABLE,
    /** It handles {@code = ANY (array)} itself. */
    SEARCH_ARRAY,
    /** It can be searched for nulls. */
    SEARCH_NULLS
  }
}
