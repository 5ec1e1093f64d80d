package io.github.pgintrospect.access;

import java.util.List;

/**
 * Who has one privilege on one object.
 *
 * @param permissions one for each role that has it, superusers, predefined roles and {@link
 *     Snapshot#PUBLIC} included
 * @param afterSetRole the roles that cannot use it as they are but can after {@code SET ROLE}, each
 *     with its shortest way
 */
public record Holders(List<Permission> permissions, List<SetRolePermission> afterSetRole) {
  /** Copies the lists. */
  public Holders {
    permissions = List.copyOf(permissions);
    afterSetRole = List.copyOf(afterSetRole);
  }
}
