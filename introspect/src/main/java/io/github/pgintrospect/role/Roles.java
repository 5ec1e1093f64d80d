package io.github.pgintrospect.role;

import java.sql.SQLException;
import java.util.List;
import java.util.Optional;

/**
 * Questions about roles, their attributes and their memberships. Names are exact. Except in {@link
 * #find}, a role that does not exist throws {@link SQLException} with SQLState 42704.
 *
 * <pre>{@code
 * boolean mayLogIn = pg.roles().get("reporting").login();
 * List<String> groups = pg.roles().rolesOf("reporting", RoleRight.USAGE);
 * }</pre>
 */
public interface Roles {
  /** Returns every role of the server, predefined ones too, by name. */
  List<Role> all() throws SQLException;

  /** Finds a role by name. */
  Optional<Role> find(String name) throws SQLException;

  /** Returns the role of a name. */
  Role get(String name) throws SQLException;

  /** Returns the role of an OID. */
  Role get(long oid) throws SQLException;

  /** Returns whether the current user has a right over a role, like {@code pg_has_role}. */
  boolean has(String role, RoleRight right) throws SQLException;

  /** Returns whether {@code member} has a right over {@code role}, like {@code pg_has_role}. */
  boolean has(String member, String role, RoleRight right) throws SQLException;

  /** Like {@link #has(String, String, RoleRight)}, by OIDs. */
  boolean has(long member, long role, RoleRight right) throws SQLException;

  /** Returns the sorted names of the other roles over which a role has a right, by any chain. */
  List<String> rolesOf(String member, RoleRight right) throws SQLException;

  /** Returns the sorted names of the other roles that have a right over a role, by any chain. */
  List<String> membersOf(String role, RoleRight right) throws SQLException;

  /**
   * Returns every direct membership, by role and member. From PostgreSQL 14 that includes the
   * current database's owner in {@code pg_database_owner}, which the catalog does not list.
   */
  List<Membership> memberships() throws SQLException;

  /** Returns all that stops DROP ROLE. It needs no privilege, and is never cached. */
  RoleDependencies dependencies(String role) throws SQLException;
}
