package io.github.pgintrospect.access;

import java.util.List;

/**
 * A privilege that a role will have on objects that do not exist yet.
 *
 * @param role the role, or {@link Snapshot#PUBLIC}
 * @param privilege the privilege's name in GRANT
 * @param objects which objects, by their creator, schema and kind
 * @param grantable whether the role may pass it on
 * @param paths why it will have it
 */
public record FuturePermission(
    String role,
    String privilege,
    DefaultPrivileges objects,
    boolean grantable,
    List<AccessPath> paths) {
  /** Copies the list. */
  public FuturePermission {
    paths = List.copyOf(paths);
  }
}
