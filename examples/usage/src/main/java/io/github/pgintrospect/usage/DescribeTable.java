package io.github.pgintrospect.usage;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.table.Column;
import io.github.pgintrospect.table.Constraint;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;

/** Lists a table's columns and constraints. */
public final class DescribeTable {
  private DescribeTable() {}

  public static void main(String[] args) throws SQLException {
    try (Connection connection = DriverManager.getConnection(args[0])) {
      Introspector pg = Introspector.of(connection);

      for (Column column : pg.tables().columns("sales.orders")) {
        System.out.println(
            String.join(
                " | ",
                column.name(),
                column.type(),
                column.generation().name(),
                column.expression().orElse("-"),
                column.comment().orElse("-")));
      }
      for (Constraint constraint : pg.tables().constraints("sales.orders")) {
        System.out.println(constraint.definition());
      }
    }
  }
}
