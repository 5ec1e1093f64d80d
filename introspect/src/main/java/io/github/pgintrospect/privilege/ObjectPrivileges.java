package io.github.pgintrospect.privilege;

import java.sql.SQLException;
import java.util.Set;

/**
 * What one role may do with one object, by any path: a grant, a membership, PUBLIC, ownership or
 * superuser status. Each question takes at most one round trip.
 *
 * <p>If the object or the role does not exist, a question throws {@link SQLException} with the
 * server's SQLState. If the server is too old for the privilege, it throws {@link
 * java.sql.SQLFeatureNotSupportedException}.
 *
 * @param <P> the privileges of this kind of object
 */
public interface ObjectPrivileges<P extends Privilege> {
  /** Returns whether the privilege is held. */
  boolean has(P privilege) throws SQLException;

  /** Returns whether every one of the privileges is held. */
  @SuppressWarnings("unchecked") // P is an enum at each call, and the array is only read
  boolean hasAll(P first, P... others) throws SQLException;

  /** Returns whether at least one of the privileges is held. */
  @SuppressWarnings("unchecked")
  boolean hasAny(P first, P... others) throws SQLException;

  /** Returns every privilege of the enum that is held, in the enum's order. */
  Set<P> granted() throws SQLException;

  /**
   * Returns a view that asks whether the role may grant a privilege to others. An owner always may,
   * even after it has revoked the privilege from itself.
   */
  ObjectPrivileges<P> withGrantOption();

  /**
   * Returns the object's ACL, which is the same for every role. Where the catalog holds NULL, this
   * is the {@linkplain ObjectKind#defaultAcl default}. An array type has its element's ACL, and
   * from PostgreSQL 17 a multirange has its range's. A column's ACL leaves out grants on the whole
   * table; for {@link RolePrivileges#onAnyColumn(String) any column} it is the items of all
   * columns.
   */
  Acl acl() throws SQLException;
}
