package example.library;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import javax.sql.DataSource;

/** The application of these tests. It is compiled with them, so they have to include it. */
public record Desk(DataSource pool) {
  public void list() {
    run("SELECT title FROM lending.books");
  }

  public void lend() {
    run("INSERT INTO lending.loans (book) VALUES (1)");
  }

  public void run(String sql) {
    try (Connection connection = pool.getConnection();
        Statement statement = connection.createStatement()) {
      statement.execute(sql);
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }
}
