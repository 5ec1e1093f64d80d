package io.github.pgintrospect.usage;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;

/** A small application. {@code OrderDeskTest} keeps its role at least privilege. */
public record OrderDesk(Connection connection) {
  /** Returns whether there is such an order. */
  public boolean markPaid(long order) throws SQLException {
    try (PreparedStatement update =
        connection.prepareStatement("UPDATE sales.orders SET stage = 'paid' WHERE id = ?")) {
      update.setLong(1, order);
      return update.executeUpdate() == 1;
    }
  }
}
