package io.github.pgintrospect.privilege;

import io.github.pgintrospect.name.ObjectRef;

/**
 * The answer to one check of a batch.
 *
 * @param check the question
 * @param outcome the answer
 */
public record CheckResult(PrivilegeCheck check, Outcome outcome) {
  /** What a check found. */
  public enum Outcome {
    /** The privilege is held. */
    GRANTED,
    /** The object and the role exist, and the privilege is not held. */
    DENIED,
    /** No object of that kind has the name or OID, or the name is malformed or overloaded. */
    NO_SUCH_OBJECT,
    /** The role does not exist. */
    NO_SUCH_ROLE,
    /** Unknown: the current user lacks USAGE on a schema in the name, so cannot look it up. */
    LOOKUP_DENIED
  }

  /** Returns whether the privilege is known to be held. */
  public boolean isGranted() {
    return outcome == Outcome.GRANTED;
  }

  /** Describes the check and its outcome in one line. */
  @Override
  public String toString() {
    String words =
        switch (outcome) {
          case GRANTED -> "granted";
          case DENIED -> "not granted";
          case NO_SUCH_OBJECT ->
              mayBeOverloaded()
                  ? "the object does not exist, or needs its argument types"
                  : "the object does not exist";
          case NO_SUCH_ROLE -> "the role does not exist";
          case LOOKUP_DENIED -> "the current user has no USAGE on the schema";
        };
    return check + ": " + words;
  }

  private boolean mayBeOverloaded() {
    return check.privilege().kind() == ObjectKind.ROUTINE
        && check.object() instanceof ObjectRef.ByName name
        && !name.sql().stripTrailing().endsWith(")");
  }
}
