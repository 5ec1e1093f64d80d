package io.github.pgintrospect.usage;

import static io.github.pgintrospect.privilege.TablePrivilege.INSERT;

import io.github.pgintrospect.Introspector;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;

/** Connects through the drop-in URL, where answers are cached and still follow the session. */
public final class CacheThroughTheDriver {
  private CacheThroughTheDriver() {}

  public static void main(String[] args) throws SQLException {
    String url = args[0].replaceFirst("^jdbc:postgresql:", "jdbc:pgintrospect:postgresql:");
    try (Connection connection = DriverManager.getConnection(url);
        Statement statement = connection.createStatement()) {
      Introspector pg = connection.unwrap(Introspector.class);

      System.out.println("asked: " + pg.privileges().onTable("sales.orders").has(INSERT));
      System.out.println("cached: " + pg.privileges().onTable("sales.orders").has(INSERT));
      statement.execute("SET ROLE reporting");
      System.out.println("as reporting: " + pg.privileges().onTable("sales.orders").has(INSERT));
    }
  }
}
