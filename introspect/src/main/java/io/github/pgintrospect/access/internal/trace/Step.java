package io.github.pgintrospect.access.internal.trace;

/**
 * Where the walk through a statement is.
 *
 * @param current the current role, which calls routines and reads through an invoker's view
 * @param reader whose privileges on tables count: beneath a view, its owner's
 * @param purpose why the walk got here, such as {@code for the default of t.id}
 * @param decisive whether the statement is useless if a table here shows no row
 */
record Step(String current, String reader, Reach reach, String purpose, boolean decisive) {
  /** Whether the server gets here. */
  enum Reach {
    ALWAYS,
    /** That depends on the rows, or on the plan. */
    SOMETIMES,
    /** It expands this part, which can recurse, but then drops it. */
    NEVER
  }

  static Step start(String role) {
    return new Step(role, role, Reach.ALWAYS, "for the statement itself", true);
  }

  /** Switches the current role, as the server does for a foreign key or a refresh. */
  Step as(String role) {
    return new Step(role, role, reach, purpose, decisive);
  }

  /** An invoker's view is read as the current role, even beneath a view with its owner's rights. */
  Step beneath(Relation view) {
    return new Step(
        current,
        view.details().securityInvoker() ? current : view.owner(),
        reach,
        purpose,
        decisive);
  }

  Step because(String why) {
    return new Step(current, reader, reach, why, decisive);
  }

  Step atMost(Reach limit) {
    return reach.compareTo(limit) >= 0 ? this : new Step(current, reader, limit, purpose, decisive);
  }

  Step decisiveIf(boolean still) {
    return new Step(current, reader, reach, purpose, decisive && still);
  }
}
