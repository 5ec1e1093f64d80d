package shop;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.pgintrospect.junit.LeastPrivilege;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import org.junit.jupiter.api.Test;

@LeastPrivilege(role = "returns_desk", policy = "returns-desk.yaml")
class ReturnsDeskTest {
  @Test
  void acceptsAReturn() throws SQLException {
    String url =
        "jdbc:pgintrospect:postgresql://%s:%s/shop"
            .formatted(System.getenv("PGHOST"), System.getenv("PGPORT"));
    try (Connection connection = DriverManager.getConnection(url, System.getenv("PGUSER"), "");
        Statement sql = connection.createStatement()) {
      assertEquals(1, ReturnsDesk.acceptReturn(sql));
    }
  }
}
