package io.github.pgintrospect.access.internal.trace;

/** Whether the server gets to a part of a statement, from the surest down. */
public enum Reach {
  ALWAYS,
  /** It lies in a branch of a routine. */
  BRANCH,
  /** That depends on the rows, or on the plan. */
  SOMETIMES,
  /** It gets there, but a handler catches a denial. */
  CAUGHT,
  /** It expands this part, which can recurse, but then drops it. */
  NEVER;

  Reach atMost(Reach limit) {
    return compareTo(limit) >= 0 ? this : limit;
  }
}
