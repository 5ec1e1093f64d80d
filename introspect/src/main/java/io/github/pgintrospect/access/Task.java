package io.github.pgintrospect.access;

import org.jspecify.annotations.Nullable;

/** A job that takes many rights at once, for {@link Access#why(String, Task)}. */
public sealed interface Task {
  /** Running {@code pg_dump} on this database, with its default options. */
  record Dump() implements Task {}

  /**
   * Change data capture: making a logical slot, copying the published tables, and then streaming
   * their changes.
   *
   * @param publication an exact name, of one that may still have to be made; null for all those of
   *     this database
   */
  record Replicate(@Nullable String publication) implements Task {}
}
