package io.github.pgintrospect.access;

import java.util.List;

/**
 * Whether a role's statement would work, and why.
 *
 * @param role the role asked about
 * @param privilege the privilege asked about
 * @param object the object asked about
 * @param allowed whether every requirement is met and row security can let rows through
 * @param requirements every privilege that the statement needs, in the order of the server's checks
 * @param rowSecurity how row security treats the role on the object
 * @param policies the policies that apply to the role and the command
 * @param afterSetRole if not allowed, the roles that it could set and for which it is
 * @param sql if not allowed, the least statements that allow it, for a superuser to run; empty if
 *     no grant can
 * @param notes what else the asker should know, in plain words
 */
public record Explanation(
    String role,
    String privilege,
    ObjectId object,
    boolean allowed,
    List<Requirement> requirements,
    RowSecurity rowSecurity,
    List<RowPolicy> policies,
    List<SetRolePermission> afterSetRole,
    List<String> sql,
    List<String> notes) {
  /** Copies the lists. */
  public Explanation {
    requirements = List.copyOf(requirements);
    policies = List.copyOf(policies);
    afterSetRole = List.copyOf(afterSetRole);
    sql = List.copyOf(sql);
    notes = List.copyOf(notes);
  }

  /**
   * One privilege that the statement needs.
   *
   * @param role who needs it: the role asked about, or the owner of a view that it reads
   * @param privilege the privilege's name in GRANT
   * @param object the object
   * @param purpose what for, such as {@code to connect}
   * @param paths how the role has it; empty if it does not
   */
  public record Requirement(
      String role, String privilege, ObjectId object, String purpose, List<AccessPath> paths) {
    /** Copies the list. */
    public Requirement {
      paths = List.copyOf(paths);
    }

    /** Returns whether the role has the privilege. */
    public boolean met() {
      return !paths.isEmpty();
    }
  }
}
