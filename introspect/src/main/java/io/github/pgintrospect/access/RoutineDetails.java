package io.github.pgintrospect.access;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What matters to access about a routine.
 *
 * @param form what sort of routine it is
 * @param securityDefiner whether it runs with its owner's rights
 * @param searchPath the schemas of its SET search_path clause, or null if it uses its caller's
 * @param invocation how it is made to run; null if that was not read
 * @param behavior what its body does; null if that was not read. It is read for the routines that
 *     can lend or decide access: definers, those granted to a role by name, and what they and the
 *     definitions of relations run
 */
public record RoutineDetails(
    Form form,
    boolean securityDefiner,
    @Nullable List<String> searchPath,
    @Nullable Invocation invocation,
    @Nullable RoutineBehavior behavior) {
  /** Copies the list. */
  public RoutineDetails {
    searchPath = searchPath == null ? null : List.copyOf(searchPath);
  }

  /** Makes the details of a routine of which no more is known. */
  public RoutineDetails(Form form, boolean securityDefiner, @Nullable List<String> searchPath) {
    this(form, securityDefiner, searchPath, null, null);
  }

  /** Returns a copy with another behavior. */
  public RoutineDetails withBehavior(@Nullable RoutineBehavior other) {
    return new RoutineDetails(form, securityDefiner, searchPath, invocation, other);
  }

  /** How a routine is made to run. */
  public enum Invocation {
    /** A statement calls it. */
    CALL,
    /** Only a trigger can run it. */
    TRIGGER,
    /** Only an event trigger can run it. */
    EVENT_TRIGGER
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
