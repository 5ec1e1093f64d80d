package io.github.pgintrospect.access;

import java.util.List;

/**
 * What a routine's body may do, on any of its branches. It holds none of the body's text.
 *
 * @param uses what its statements read and call. The columns by which a write only chooses its rows
 *     are a {@link Use.Action#MENTION}
 * @param writes what they change
 * @param unfollowed the parts that could not be followed, each as a sentence with its place
 * @param traits what else is true of it
 */
public record RoutineBehavior(
    List<Use> uses, List<Write> writes, List<String> unfollowed, List<Trait> traits) {

  /** Copies the lists. */
  public RoutineBehavior {
    uses = List.copyOf(uses);
    writes = List.copyOf(writes);
    unfollowed = List.copyOf(unfollowed);
    traits = List.copyOf(traits);
  }

  /**
   * A change to the rows of a table or view.
   *
   * @param command INSERT, UPDATE, DELETE or TRUNCATE
   * @param table the table or view
   * @param columns those that it gives a value
   */
  public record Write(String command, ObjectId table, List<String> columns) {

    /** Copies the list. */
    public Write {
      columns = List.copyOf(columns);
    }
  }

  /** A fact about a body. Later releases may add to these. */
  public enum Trait {
    /** It runs SQL that it puts together. */
    COMPUTED_SQL,
    /** Text from an argument gets into that SQL without being quoted. */
    ARGUMENT_IN_SQL,
    /** It compares {@code current_user} with something, or asks for that role's rights. */
    TESTS_CURRENT_USER
  }
}
