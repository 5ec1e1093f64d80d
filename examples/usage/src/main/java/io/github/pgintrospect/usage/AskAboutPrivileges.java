package io.github.pgintrospect.usage;

import static io.github.pgintrospect.privilege.TablePrivilege.INSERT;
import static io.github.pgintrospect.privilege.TablePrivilege.SELECT;

import io.github.pgintrospect.Introspector;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;

/** Asks what this user, and another role, may do. */
public final class AskAboutPrivileges {
  private AskAboutPrivileges() {}

  public static void main(String[] args) throws SQLException {
    try (Connection connection = DriverManager.getConnection(args[0])) {
      Introspector pg = Introspector.of(connection);

      System.out.println("read: " + pg.privileges().onTable("sales.orders").has(SELECT));
      System.out.println("stage: " + pg.privileges().onColumn("sales.orders", "stage").granted());
      System.out.println(
          "reporting reads and writes: "
              + pg.privileges()
                  .forRole("reporting")
                  .onTable("sales.orders")
                  .hasAll(SELECT, INSERT));
    }
  }
}
