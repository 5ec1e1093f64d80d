package io.github.pgintrospect.privilege;

import io.github.pgintrospect.name.ObjectRef;
import java.sql.SQLException;
import java.util.List;

/**
 * Questions about who holds which privilege, and access control lists. The inherited methods ask
 * about the current user.
 *
 * <pre>{@code
 * pg.privileges().onTable("sales.orders").has(SELECT);
 * pg.privileges().forRole("reporting").onTable("sales.orders").hasAll(SELECT, UPDATE);
 * }</pre>
 */
public interface Privileges extends RolePrivileges {
  /**
   * Asks about the role of an exact name. As in the server's functions, {@code public} in lower
   * case, which no role can be named, means {@link #forPublic}.
   */
  RolePrivileges forRole(String name);

  /**
   * Asks about the role of an OID.
   *
   * @throws IllegalArgumentException unless the OID is an unsigned 32-bit number
   */
  RolePrivileges forRole(long oid);

  /** Asks about what is granted to PUBLIC, and so to every role. */
  RolePrivileges forPublic();

  /** Returns whether row security policies limit what the current user sees of a table. */
  boolean isRowSecurityActive(ObjectRef table) throws SQLException;

  /** Like {@link #isRowSecurityActive(ObjectRef)}, by SQL text. */
  default boolean isRowSecurityActive(String table) throws SQLException {
    return isRowSecurityActive(ObjectRef.sql(table));
  }

  /**
   * Returns all that {@code ALTER DEFAULT PRIVILEGES} has set in this database, by owner and
   * schema.
   */
  List<DefaultAcl> defaultAcls() throws SQLException;
}
