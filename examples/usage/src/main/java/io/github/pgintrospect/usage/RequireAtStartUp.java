package io.github.pgintrospect.usage;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.privilege.ColumnPrivilege;
import io.github.pgintrospect.privilege.MissingPrivilegesException;
import io.github.pgintrospect.privilege.PrivilegeCheck;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;

/** Learns of everything that an application lacks, in one round trip, before it starts work. */
public final class RequireAtStartUp {
  private static final List<PrivilegeCheck> NEEDS =
      List.of(
          PrivilegeCheck.of(SchemaPrivilege.USAGE, "sales"),
          PrivilegeCheck.of(TablePrivilege.INSERT, "sales.orders"),
          PrivilegeCheck.of(ColumnPrivilege.UPDATE, "sales.orders", "total"),
          PrivilegeCheck.of(TablePrivilege.SELECT, "sales.refunds"));

  private RequireAtStartUp() {}

  public static void main(String[] args) throws SQLException {
    try (Connection connection = DriverManager.getConnection(args[0])) {
      Introspector pg = Introspector.of(connection);

      try {
        pg.privileges().require(NEEDS);
      } catch (MissingPrivilegesException e) {
        System.out.println(e.getMessage());
      }
    }
  }
}
