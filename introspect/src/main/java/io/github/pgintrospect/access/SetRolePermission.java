package io.github.pgintrospect.access;

import java.util.List;

/**
 * A privilege that a role can use after {@code SET ROLE}.
 *
 * @param roles the chain of memberships, from the role asked about to the one that it sets
 * @param permission what the latter has
 */
public record SetRolePermission(List<String> roles, Permission permission) {
  /** Copies the list. */
  public SetRolePermission {
    roles = List.copyOf(roles);
  }

  /** Returns the role that runs {@code SET ROLE}. */
  public String role() {
    return roles.get(0);
  }
}
