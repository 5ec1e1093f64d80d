package io.github.pgintrospect.testkit;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Plain JDBC in one line, to set a test up and to get the server's own answer. */
public final class Sql {
  private Sql() {}

  public static void execute(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
    }
  }

  /** The first column of the first row, as text. */
  public static @Nullable String text(Connection connection, String sql, Object... parameters)
      throws SQLException {
    return column(connection, sql, parameters).get(0);
  }

  /** The first column of the first row. NULL is an error. */
  public static boolean bool(Connection connection, String sql, Object... parameters)
      throws SQLException {
    String value = text(connection, sql, parameters);
    if (value == null) {
      throw new SQLException("NULL from " + sql);
    }
    return value.startsWith("t");
  }

  /** The first column of the first row. NULL is an error. */
  public static long number(Connection connection, String sql, Object... parameters)
      throws SQLException {
    return Long.parseLong(String.valueOf(text(connection, sql, parameters)));
  }

  /** The first column of every row, as text. */
  public static List<String> column(Connection connection, String sql, Object... parameters)
      throws SQLException {
    return rows(connection, sql, parameters).stream().map(row -> row.get(0)).toList();
  }

  /** Every row, as text. */
  public static List<List<String>> rows(Connection connection, String sql, Object... parameters)
      throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      for (int i = 0; i < parameters.length; i++) {
        statement.setObject(i + 1, parameters[i]);
      }
      return rows(statement.executeQuery());
    }
  }

  /** The remaining rows, as text. Closes the result. */
  public static List<List<String>> rows(ResultSet result) throws SQLException {
    try (result) {
      int width = result.getMetaData().getColumnCount();
      List<List<String>> rows = new ArrayList<>();
      while (result.next()) {
        List<String> row = new ArrayList<>();
        for (int i = 1; i <= width; i++) {
          row.add(result.getString(i));
        }
        rows.add(row);
      }
      return rows;
    }
  }
}
