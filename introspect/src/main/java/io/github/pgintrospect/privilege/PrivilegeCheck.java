package io.github.pgintrospect.privilege;

import io.github.pgintrospect.name.Identifiers;
import io.github.pgintrospect.name.ObjectRef;
import java.util.Optional;

/**
 * One question for {@link RolePrivileges#check} or {@link RolePrivileges#require}. It needs no
 * connection, so an application can keep its needs in a constant.
 *
 * @param privilege what is wanted; its enum says what kind the object is
 * @param object the object, or for a column privilege the table
 * @param column the column's exact name; empty with a column privilege means any column
 * @param grantee who should hold it; empty means the role that the batch is asked about
 * @param grantOption whether the grant option is wanted
 */
public record PrivilegeCheck(
    Privilege privilege,
    ObjectRef object,
    Optional<String> column,
    Optional<Grantee> grantee,
    boolean grantOption) {
  /** Rejects parts that do not fit together. */
  public PrivilegeCheck {
    ObjectKind kind = privilege.kind();
    boolean byOid = object instanceof ObjectRef.ByOid;
    if (column.isPresent() && kind != ObjectKind.COLUMN) {
      throw new IllegalArgumentException("A column needs a ColumnPrivilege, not one on " + kind);
    } else if (kind == ObjectKind.LARGE_OBJECT && !byOid) {
      throw new IllegalArgumentException("A large object is named by OID, not as " + object);
    } else if (kind == ObjectKind.PARAMETER && byOid) {
      throw new IllegalArgumentException("A parameter has no OID, but got " + object);
    }
  }

  /** Checks a privilege on an object of its kind. */
  public static PrivilegeCheck of(Privilege privilege, ObjectRef object) {
    return new PrivilegeCheck(privilege, object, Optional.empty(), Optional.empty(), false);
  }

  /** Like {@link #of(Privilege, ObjectRef)}, by SQL text. */
  public static PrivilegeCheck of(Privilege privilege, String object) {
    return of(privilege, ObjectRef.sql(object));
  }

  /** Checks a privilege on the column of an exact name. */
  public static PrivilegeCheck of(ColumnPrivilege privilege, ObjectRef table, String column) {
    return new PrivilegeCheck(privilege, table, Optional.of(column), Optional.empty(), false);
  }

  /** Like {@link #of(ColumnPrivilege, ObjectRef, String)}, with the table as SQL text. */
  public static PrivilegeCheck of(ColumnPrivilege privilege, String table, String column) {
    return of(privilege, ObjectRef.sql(table), column);
  }

  /** Returns this check for the role of an exact name. */
  public PrivilegeCheck forRole(String name) {
    return new PrivilegeCheck(
        privilege, object, column, Optional.of(Grantee.role(name)), grantOption);
  }

  /** Returns this check for PUBLIC. */
  public PrivilegeCheck forPublic() {
    return new PrivilegeCheck(privilege, object, column, Optional.of(Grantee.PUBLIC), grantOption);
  }

  /** Returns this check for the grant option. */
  public PrivilegeCheck withGrantOption() {
    return new PrivilegeCheck(privilege, object, column, grantee, true);
  }

  /** Describes the check, such as {@code UPDATE (total) ON TABLE sales.orders for clerk}. */
  @Override
  public String toString() {
    ObjectKind kind = privilege.kind();
    return privilege.sqlName()
        + (kind == ObjectKind.COLUMN
            ? " (" + column.map(Identifiers::quote).orElse("any column") + ")"
            : "")
        + " ON "
        + kind.sqlKeyword()
        + " "
        + object
        + (grantOption ? " WITH GRANT OPTION" : "")
        + grantee.map(who -> " for " + who).orElse("");
  }
}
