package io.github.pgintrospect.access;

import java.util.List;

/**
 * One thing that a query or an expression does with an object.
 *
 * @param action what it does
 * @param object the table, view, sequence or routine
 * @param columns the columns concerned, for an action on a table or view
 * @param decisive whether the whole yields nothing if this table shows no row
 */
public record Use(Action action, ObjectId object, List<String> columns, boolean decisive) {
  /** Copies the list. */
  public Use {
    columns = List.copyOf(columns);
  }

  /** Makes a use that concerns no column. */
  public static Use of(Action action, ObjectId object) {
    return new Use(action, object, List.of(), false);
  }

  /** What can be done with an object. Later releases may add to these. */
  public enum Action {
    /** Reads it in the outer FROM clause, so that locking the rows of a view locks its rows. */
    SCAN,
    /** Reads it anywhere else. */
    READ,
    /** Reads it with a clause such as FOR UPDATE. */
    LOCK,
    /** Names its columns in {@code excluded}, which takes SELECT but reads no row. */
    MENTION,
    /** Needs the values of a view's columns, or of virtual ones. The server computes no others. */
    COMPUTE,
    /** Calls a routine. */
    CALL,
    /** Runs a routine's body, whose own needs the catalog does not show. */
    RUN,
    /** Calls {@code nextval} on it. */
    NEXTVAL,
    /** Calls {@code currval} on it. */
    CURRVAL,
    /** Calls {@code setval} on it. */
    SETVAL,
    /** Does something that could not be made out; the object is where that stands. */
    UNKNOWN,
    /**
     * Has a built-in routine look at it: a setting, the size of a database or tablespace, a large
     * object, or a sequence, for which the one column is that routine's name.
     */
    EXAMINE,
    /** Has a built-in routine change it: a setting or a large object. */
    CHANGE
  }
}
