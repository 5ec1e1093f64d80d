package shop;

import java.sql.SQLException;
import java.sql.Statement;

class ReturnsDesk {
  static int acceptReturn(Statement sql) throws SQLException {
    return sql.executeUpdate("INSERT INTO sales.returns (order_id) VALUES (1)");
  }
}
