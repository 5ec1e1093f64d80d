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
 * @param routes on a table or column, the ways to it that take no grant on it. Those that could not
 *     be {@linkplain Route#unfollowed followed} come last, if their actor could get at it
 * @param caveats what the snapshot lacks to know all routes, in plain words
 */
public record Holders(
    List<Permission> permissions,
    List<Permission> onColumns,
    List<SetRolePermission> afterSetRole,
    List<Route> routes,
    List<String> caveats) {
  /** Copies the lists. */
  public Holders {
    permissions = List.copyOf(permissions);
    onColumns = List.copyOf(onColumns);
    afterSetRole = List.copyOf(afterSetRole);
    routes = List.copyOf(routes);
    caveats = List.copyOf(caveats);
  }

  /** Makes an answer without routes. */
  public Holders(
      List<Permission> permissions,
      List<Permission> onColumns,
      List<SetRolePermission> afterSetRole) {
    this(permissions, onColumns, afterSetRole, List.of(), List.of());
  }
}
