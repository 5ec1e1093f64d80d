package io.github.pgintrospect.access;

import java.util.List;

/**
 * One privilege that a role has on one object. {@link AccessModel#paths(Permission)} says why.
 *
 * @param role the role, or {@link Snapshot#PUBLIC}
 * @param privilege the privilege's name in GRANT
 * @param object the object
 * @param grantable whether the role may pass it on
 * @param blockedBy what makes it unusable; empty if nothing does
 */
public record Permission(
    String role, String privilege, ObjectId object, boolean grantable, List<Blocker> blockedBy) {
  /** Copies the list. */
  public Permission {
    blockedBy = List.copyOf(blockedBy);
  }
}
