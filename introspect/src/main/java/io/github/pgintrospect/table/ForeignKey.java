package io.github.pgintrospect.table;

import java.util.List;

/**
 * How a foreign key behaves. Its {@link Constraint} has its columns and what they refer to.
 *
 * @param onUpdate what happens to the referring rows when their key changes
 * @param onDelete what happens to them when the row that they refer to is deleted
 * @param onDeleteColumns the columns that {@code onDelete} sets to NULL or their default, which
 *     from PostgreSQL 15 can be fewer than the key's; empty for the other actions
 * @param matchFull whether the key's columns must be all NULL or none: MATCH FULL
 */
public record ForeignKey(
    Action onUpdate, Action onDelete, List<String> onDeleteColumns, boolean matchFull) {
  /** Copies the list. */
  public ForeignKey {
    onDeleteColumns = List.copyOf(onDeleteColumns);
  }

  /** What happens to the referring rows. */
  public enum Action {
    /** The change fails if any remain when the constraint is checked. */
    NO_ACTION,
    /** The change fails at once, even if the constraint is deferred. */
    RESTRICT,
    /** They are changed or deleted too. */
    CASCADE,
    /** Their columns become NULL. */
    SET_NULL,
    /** Their columns get their defaults. */
    SET_DEFAULT
  }
}
