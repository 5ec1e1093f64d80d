package io.github.pgintrospect.audit.needs;

import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.audit.Plan;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a role holds beyond its needs.
 *
 * @param role the role
 * @param privileges what it holds and did not use
 * @param missing what it needs and does not hold
 * @param sql the statements that take the unused privileges away, with no closing semicolon. A line
 *     that starts with {@code --} says why something stays
 * @param plan the same statements as a script, or null if they were not reviewed
 */
public record UnusedAccess(
    String role,
    List<Held> privileges,
    List<NeededGrant> missing,
    List<String> sql,
    @Nullable Plan plan) {
  /** Makes one without a plan. */
  public UnusedAccess(
      String role, List<Held> privileges, List<NeededGrant> missing, List<String> sql) {
    this(role, privileges, missing, sql, null);
  }

  /** Copies the lists. */
  public UnusedAccess {
    privileges = List.copyOf(privileges);
    missing = List.copyOf(missing);
    sql = List.copyOf(sql);
  }

  /**
   * A privilege, and every reason why the role has it.
   *
   * @param privilege its name in GRANT
   * @param object the object
   * @param paths the reasons
   */
  public record Held(String privilege, ObjectId object, List<AccessPath> paths) {
    /** Copies the list. */
    public Held {
      paths = List.copyOf(paths);
    }
  }
}
