package io.github.pgintrospect.access;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What matters to access about a routine.
 *
 * @param form what sort of routine it is
 * @param securityDefiner whether it runs with its owner's rights
 * @param searchPath the schemas of its SET search_path clause, or null if it uses its caller's
 */
public record RoutineDetails(
    Form form, boolean securityDefiner, @Nullable List<String> searchPath) {
  /** Copies the list. */
  public RoutineDetails {
    searchPath = searchPath == null ? null : List.copyOf(searchPath);
  }

  /** A sort of routine. */
  public enum Form {
    /** A function, window functions included. */
    FUNCTION,
    /** A procedure. */
    PROCEDURE,
    /** An aggregate. */
    AGGREGATE
  }
}
