package io.github.pgintrospect.access.internal.trace;

/**
 * Where the walk through a statement is.
 *
 * @param current the current role, which calls routines and reads through an invoker's view
 * @param reader whose privileges on tables count: beneath a view, its owner's
 * @param purpose why the walk got here, such as {@code for the default of t.id}; empty for the
 *     statement itself
 * @param decisive whether the statement is useless if a table here shows no row
 */
record Step(String current, String reader, Reach reach, String purpose, boolean decisive) {

  static Step start(String role) {
    return new Step(role, role, Reach.ALWAYS, "", true);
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

  Step readingAs(String role) {
    return new Step(current, role, reach, purpose, decisive);
  }

  Step because(String why) {
    return new Step(current, reader, reach, why, decisive);
  }

  /** The way to a place beneath this one. */
  String wayTo(String inner) {
    return inner.isEmpty() || purpose.isEmpty() ? inner + purpose : inner + ", " + purpose;
  }

  Step atMost(Reach limit) {
    return new Step(current, reader, reach.atMost(limit), purpose, decisive);
  }

  Step decisiveIf(boolean still) {
    return new Step(current, reader, reach, purpose, decisive && still);
  }
}
