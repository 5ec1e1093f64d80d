package io.github.pgintrospect.usage;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.type.DataType;
import io.github.pgintrospect.type.TypeStructure;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;

/** Formats a type, and looks inside a domain and an enum. */
public final class DescribeTypes {
  private DescribeTypes() {}

  public static void main(String[] args) throws SQLException {
    try (Connection connection = DriverManager.getConnection(args[0])) {
      Introspector pg = Introspector.of(connection);

      System.out.println(pg.types().format(1043, 24));

      DataType amount = pg.types().get("sales.amount");
      System.out.println(
          amount.baseType().jdbcType() + " with scale " + amount.scale().orElseThrow());

      if (pg.types().get("sales.stage").structure() instanceof TypeStructure.Enumeration stage) {
        System.out.println(stage.labels());
      }
    }
  }
}
