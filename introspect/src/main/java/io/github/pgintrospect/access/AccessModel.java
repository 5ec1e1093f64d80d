package io.github.pgintrospect.access;

import io.github.pgintrospect.access.internal.trace.TracingModel;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.role.RoleRight;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Who can do what in a {@link Snapshot}, and why. It needs no connection, is safe for several
 * threads, and gives the answers of the server's {@code has_*_privilege} functions.
 *
 * <p>Role names are exact, and {@link Snapshot#PUBLIC} stands for everyone. A privilege is a {@link
 * Privilege} of the object's kind, or its name in GRANT in any letter case, which also serves for
 * those of a newer server. One of another kind is an {@link IllegalArgumentException}, but a
 * table's serves for its columns and theirs for the table. {@link #resolve}, {@link #why} and
 * {@link #who} take what a user typed, and throw {@link SQLException} with the server's SQLState
 * for an unknown role, privilege or object. The other methods throw {@link
 * IllegalArgumentException}. For them, and in a snapshot without structure, an unknown column is
 * taken to have no grants of its own.
 */
public interface AccessModel {
  /** Stands for ownership in {@link #resolve}, {@link #why} and {@link #who}. */
  String OWNER = "OWNER";

  /** Builds the model of a snapshot. */
  static AccessModel of(Snapshot snapshot) {
    return new TracingModel(snapshot);
  }

  /** Returns the snapshot that this explains. */
  Snapshot snapshot();

  /** Finds a role. */
  Optional<RoleEntry> findRole(String name);

  /** Finds an object. */
  Optional<SecuredObject> findObject(ObjectId id);

  /**
   * Finds the object that a user means by SQL text, such as {@code sales.orders}, {@code
   * sales.orders.total} or {@code f(integer)}. A name without a schema, or a routine without
   * arguments, will do where only one object fits. The kind may go first, as in {@code schema
   * sales}.
   *
   * @param privilege narrows the kinds that are considered
   * @throws SQLException if no object fits, or several do
   */
  ObjectId resolve(String privilege, String name) throws SQLException;

  /** Returns the privileges that a kind has on this server, those of a newer server included. */
  List<String> privileges(ObjectKind kind);

  /** Returns whether a role has a privilege without {@code SET ROLE}. */
  boolean has(String role, String privilege, ObjectId object);

  /** Returns whether it has the grant option, as an owner does even without the privilege. */
  boolean canGrant(String role, String privilege, ObjectId object);

  /**
   * Returns every reason why a role has a privilege, or nothing if it lacks it. Where more than 16
   * chains of memberships lead to one holder, 16 are given, the shortest among them.
   */
  List<AccessPath> paths(String role, String privilege, ObjectId object);

  /** Returns every reason for a permission. */
  default List<AccessPath> paths(Permission permission) {
    return paths(permission.role(), permission.privilege(), permission.object());
  }

  /** Returns how row security treats a role's use of a privilege on an object. */
  RowSecurity rowSecurity(String role, String privilege, ObjectId object);

  /** Returns who has a privilege on an object, among {@code public} and the ordinary roles. */
  List<Permission> permissions(String privilege, ObjectId object);

  /**
   * Streams all effective access of {@code public} and the {@linkplain RoleEntry#ordinary ordinary}
   * roles, by object, role and privilege. A column appears only where the role lacks the privilege
   * on the whole table.
   */
  Stream<Permission> permissions(AccessFilter filter);

  /**
   * Streams what ordinary roles lack but get by {@code SET ROLE} to a role that is no superuser,
   * each with its shortest way. {@link #settableRoles} shows who can become a superuser.
   */
  Stream<SetRolePermission> setRolePermissions(AccessFilter filter);

  /** Streams the access that each entry of {@link Snapshot#defaultPrivileges} will lead to. */
  Stream<FuturePermission> futurePermissions(AccessFilter filter);

  /**
   * Returns the other roles whose privileges a role has through memberships, nearest first, each
   * with the shortest chain from the role to it.
   */
  Map<String, List<String>> inheritedRoles(String role);

  /** Returns likewise the other roles that its memberships let it {@code SET ROLE} to. */
  Map<String, List<String>> settableRoles(String role);

  /**
   * Says whether a statement that uses a privilege on every column would work for a role. It
   * follows views, policies, defaults, constraints and foreign keys, and names what it cannot
   * follow. For the text of a statement, see {@link Access#why(String, String)}.
   */
  Explanation why(String role, String privilege, ObjectId object) throws SQLException;

  /**
   * Returns every role that has a privilege, can get it by {@code SET ROLE}, or gets at the data by
   * one of the {@link #routes}.
   */
  Holders who(String privilege, ObjectId object) throws SQLException;

  /**
   * Returns the ways to read or change a table or column without a grant on it: through views,
   * materialized views, definer routines, triggers, foreign keys, parents and children. Only
   * SELECT, INSERT, UPDATE, DELETE and TRUNCATE have any. A role that has a grant of its own is
   * left out where a way tells nothing new, as for the table's owner.
   */
  default List<Route> routes(String privilege, ObjectId object) {
    return AccessModel.of(snapshot()).routes(privilege, object);
  }

  /** Returns the routes that could not be followed to their end, such as into computed SQL. */
  default List<Route> unfollowedRoutes() {
    return AccessModel.of(snapshot()).unfollowedRoutes();
  }

  /** As {@link #has(String, String, ObjectId)}. */
  default boolean has(String role, Privilege privilege, ObjectId object) {
    return has(role, privilege.sqlName(), object.requireKindOf(privilege));
  }

  /** As {@link #canGrant(String, String, ObjectId)}. */
  default boolean canGrant(String role, Privilege privilege, ObjectId object) {
    return canGrant(role, privilege.sqlName(), object.requireKindOf(privilege));
  }

  /** As {@link #paths(String, String, ObjectId)}. */
  default List<AccessPath> paths(String role, Privilege privilege, ObjectId object) {
    return paths(role, privilege.sqlName(), object.requireKindOf(privilege));
  }

  /** As {@link #rowSecurity(String, String, ObjectId)}. */
  default RowSecurity rowSecurity(String role, Privilege privilege, ObjectId object) {
    return rowSecurity(role, privilege.sqlName(), object.requireKindOf(privilege));
  }

  /** As {@link #permissions(String, ObjectId)}. */
  default List<Permission> permissions(Privilege privilege, ObjectId object) {
    return permissions(privilege.sqlName(), object.requireKindOf(privilege));
  }

  /** As {@link #why(String, String, ObjectId)}. */
  default Explanation why(String role, Privilege privilege, ObjectId object) throws SQLException {
    return why(role, privilege.sqlName(), object.requireKindOf(privilege));
  }

  /** As {@link #who(String, ObjectId)}. */
  default Holders who(Privilege privilege, ObjectId object) throws SQLException {
    return who(privilege.sqlName(), object.requireKindOf(privilege));
  }

  /** Says whether a role has a right over another, as {@code pg_has_role} does, and why. */
  RoleExplanation why(String role, RoleRight right, String target) throws SQLException;

  /** Returns an answer for each role that has a right over another. */
  List<RoleExplanation> who(RoleRight right, String target) throws SQLException;
}
