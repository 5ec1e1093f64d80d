package io.github.pgintrospect.usage;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.table.Relation;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;

/** Shows the search path that is in effect, and what a bare name stands for on it. */
public final class ResolveNames {
  private ResolveNames() {}

  public static void main(String[] args) throws SQLException {
    try (Connection connection = DriverManager.getConnection(args[0])) {
      Introspector pg = Introspector.of(connection);

      System.out.println("set: " + pg.session().settings().get("search_path"));
      System.out.println("in effect: " + pg.session().currentSchemas(true));
      System.out.println("orders: " + pg.tables().get("orders").name());
      System.out.println("refunds: " + pg.tables().find("refunds").map(Relation::name));
    }
  }
}
