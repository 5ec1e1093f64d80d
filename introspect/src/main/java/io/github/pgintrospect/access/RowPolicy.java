package io.github.pgintrospect.access;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A row security policy.
 *
 * @param name its name
 * @param command ALL, SELECT, INSERT, UPDATE or DELETE
 * @param permissive whether it lets rows through; a restrictive one only holds them back
 * @param roles the roles that it is for, or {@link Snapshot#PUBLIC}
 * @param using its USING expression, {@link #UNREAD}, or null if it has none
 * @param check its WITH CHECK expression, {@link #UNREAD}, or null if it has none
 * @param usingCondition what its USING expression shows when parsed, or null if it has none
 * @param checkCondition the same for WITH CHECK
 */
public record RowPolicy(
    String name,
    String command,
    boolean permissive,
    List<String> roles,
    @Nullable String using,
    @Nullable String check,
    @Nullable Condition usingCondition,
    @Nullable Condition checkCondition) {
  /** Stands for an expression that a lock kept from being read. */
  public static final String UNREAD = "?";

  /** Copies the list. */
  public RowPolicy {
    roles = List.copyOf(roles);
  }

  /** Makes a policy from the text of its expressions, in which only a constant is understood. */
  public RowPolicy(
      String name,
      String command,
      boolean permissive,
      List<String> roles,
      @Nullable String using,
      @Nullable String check) {
    this(
        name,
        command,
        permissive,
        roles,
        using,
        check,
        using == null ? null : Condition.ofText(using),
        check == null ? null : Condition.ofText(check));
  }

  /** Returns the condition on existing rows, which is unknown if there is none. */
  public Condition oldRows() {
    return usingCondition == null ? Condition.UNKNOWN : usingCondition;
  }

  /** Returns the condition on new rows. Without WITH CHECK, the server checks those by USING. */
  public Condition newRows() {
    return checkCondition == null ? oldRows() : checkCondition;
  }

  /** Returns whether it is for a command, such as {@code UPDATE}. */
  public boolean covers(String statement) {
    return command.equals("ALL") || command.equals(statement);
  }
}
