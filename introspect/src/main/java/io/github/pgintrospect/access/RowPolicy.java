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
 */
public record RowPolicy(
    String name,
    String command,
    boolean permissive,
    List<String> roles,
    @Nullable String using,
    @Nullable String check) {
  /** Stands for an expression that a lock kept from being read. */
  public static final String UNREAD = "?";

  /** Copies the list. */
  public RowPolicy {
    roles = List.copyOf(roles);
  }

  /** Returns whether it is for a command, such as {@code UPDATE}. */
  public boolean covers(String statement) {
    return command.equals("ALL") || command.equals(statement);
  }
}
