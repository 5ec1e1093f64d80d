package io.github.pgintrospect.access;

import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What the parsed expression of a policy shows. The <em>user</em> is what the expression learns of
 * the session: {@code current_user}, a setting, or the result of a routine such as {@code
 * auth.uid()}. Columns are named only in a snapshot that has the structure of its tables.
 *
 * @param passes which rows pass
 * @param passesWithoutUser whether it lets every user's rows through once the user is null or empty
 * @param selfCompared the columns that it compares with themselves
 * @param keys the columns of its own table by which it ties a row to the user
 * @param excluding the tables in which a row keeps a user out, as under NOT EXISTS
 * @param selfChecked null unless any user can meet it by the values of the row alone. Then the
 *     columns that it looks at for that
 * @param userMetadata whether it reads the metadata that a user of Supabase can edit
 */
public record Condition(
    Passes passes,
    boolean passesWithoutUser,
    List<ObjectId> selfCompared,
    List<String> keys,
    List<ObjectId> excluding,
    @Nullable List<String> selfChecked,
    boolean userMetadata) {

  /** Stands for an expression that is absent, or was not parsed. */
  public static final Condition UNKNOWN = of(Passes.UNKNOWN, false);

  private static final Pattern COMPARISON =
      Pattern.compile("\\((\\d+|true|'[^']*'::text) (=|<>) (\\d+|true|'[^']*'::text)\\)");
  private static final Pattern METADATA =
      Pattern.compile("(?s)jwt.*\\buser_metadata\\b|\\braw_user_meta_data\\b");

  /** Copies the lists. */
  public Condition {
    selfCompared = List.copyOf(selfCompared);
    keys = List.copyOf(keys);
    excluding = List.copyOf(excluding);
    selfChecked = selfChecked == null ? null : List.copyOf(selfChecked);
  }

  /** Which rows an expression lets through. Later releases may add to these. */
  public enum Passes {
    /** None: it is a constant. */
    NONE,
    /** Those for which it holds. */
    SOME,
    /** All, for any user who is signed in. */
    ALL_FOR_ANY_USER,
    /** All, though the server still evaluates its parts. */
    ALL,
    /** All: it is a constant. */
    CONSTANT_TRUE,
    /** That is not known. */
    UNKNOWN
  }

  /** Returns whether every row passes, for everybody. */
  public boolean always() {
    return passes == Passes.ALL || passes == Passes.CONSTANT_TRUE;
  }

  /** Returns whether every row passes for any user who is signed in. */
  public boolean open() {
    return always() || passes == Passes.ALL_FOR_ANY_USER;
  }

  /** Returns whether no row passes. */
  public boolean never() {
    return passes == Passes.NONE;
  }

  private static Condition of(Passes passes, boolean userMetadata) {
    List<String> checked = passes == Passes.CONSTANT_TRUE ? List.of() : null;
    return new Condition(passes, false, List.of(), List.of(), List.of(), checked, userMetadata);
  }

  /** A report of version 1 or 2 has only the text. This is what those releases saw in it. */
  static Condition ofText(String text) {
    Matcher sides = COMPARISON.matcher(text);
    if (sides.matches()) {
      boolean holds = sides.group(1).equals(sides.group(3)) == sides.group(2).equals("=");
      return of(holds ? Passes.CONSTANT_TRUE : Passes.NONE, false);
    }
    return switch (text) {
      case "true", "(NOT false)" -> of(Passes.CONSTANT_TRUE, false);
      case "false", "NULL::boolean", "(NOT true)" -> of(Passes.NONE, false);
      default -> of(Passes.UNKNOWN, METADATA.matcher(text).find());
    };
  }
}
