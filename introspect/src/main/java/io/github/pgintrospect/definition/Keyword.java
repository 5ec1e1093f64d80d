package io.github.pgintrospect.definition;

/**
 * An SQL keyword.
 *
 * @param word the keyword, in lower case
 * @param category where it may serve as a name without quotes
 * @param bareLabel whether it may label a column without AS; before PostgreSQL 14 none may
 */
public record Keyword(String word, Category category, boolean bareLabel) {
  /** Where a keyword may serve as a name without quotes. */
  public enum Category {
    /** Anywhere. */
    UNRESERVED,
    /** For a column or table, but not a type or function. */
    COLUMN_NAME,
    /** For a type or function, but not a column or table. */
    TYPE_OR_FUNCTION_NAME,
    /** Nowhere but after AS. */
    RESERVED
  }
}
