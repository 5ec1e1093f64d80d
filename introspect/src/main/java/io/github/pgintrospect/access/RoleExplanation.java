package io.github.pgintrospect.access;

import io.github.pgintrospect.role.RoleRight;
import java.util.List;

/**
 * Whether one role has a right over another, and why.
 *
 * @param role the role asked about
 * @param right the right asked about
 * @param target the role over which it is wanted
 * @param allowed whether the role has it
 * @param reasons each way in which it has it, in plain words
 * @param sql if not allowed, the least statements that allow it; empty if no grant can
 * @param notes what else the asker should know, such as who can run the SQL
 */
public record RoleExplanation(
    String role,
    RoleRight right,
    String target,
    boolean allowed,
    List<String> reasons,
    List<String> sql,
    List<String> notes) {
  /** Copies the lists. */
  public RoleExplanation {
    reasons = List.copyOf(reasons);
    sql = List.copyOf(sql);
    notes = List.copyOf(notes);
  }
}
