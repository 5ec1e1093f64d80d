package io.github.pgintrospect.access;

import java.util.List;

/**
 * Who has one privilege on one object.
 *
 * @param permissions one for each role that has it, superusers, predefined roles and {@link
 *     Snapshot#PUBLIC} included
 * @param onColumns on a table, one for each column on which a role has it without having it on the
 *     whole table
 * @param afterSetRole the roles that cannot use it as they are but can after {@code SET ROLE}, each
 *     with its shortest way
 */
public record Holders(
    List<Permission> permissions,
    List<Permission> onColumns,
    List<SetRolePermission> afterSetRole) {
  /** Copies the lists. */
  public Holders {
    permissions = List.copyOf(permissions);
    onColumns = List.copyOf(onColumns);
    afterSetRole = List.copyOf(afterSetRole);
  }
}
