package io.github.pgintrospect.role;

/** What one role can have over another, directly or through a chain. A superuser has all four. */
public enum RoleRight {
  /** Is a member, whatever the options of the membership. */
  MEMBER,
  /** Has the role's privileges without {@code SET ROLE}. */
  USAGE,
  /** May {@code SET ROLE} to it. Before PostgreSQL 16 every member may. */
  SET,
  /** Holds the admin option, and so may grant the role to others. */
  ADMIN
}
