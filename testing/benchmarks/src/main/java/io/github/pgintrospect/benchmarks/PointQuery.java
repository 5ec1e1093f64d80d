package io.github.pgintrospect.benchmarks;

import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.Callable;

/** Prepares, executes, reads and closes a query of one row by its key. */
public class PointQuery extends Turns {
  static final String TABLE =
      """
      CREATE %s TABLE point (id int PRIMARY KEY, code text, quantity int);
      INSERT INTO point SELECT n, 'code' || n, n FROM generate_series(1, 1000) n;
      ANALYZE point
      """;
  private static final String SQL = "SELECT code, quantity FROM point WHERE id = ?";

  static List<Comparison> measure(Stage stage) throws Exception {
    List<Samples> real = Jmh.inTurns(PointQuery.class, stage.small(), 2, 150, 25);
    List<Samples> replayed = Jmh.inTurns(Replayed.class, stage.small(), 2, 100, 25);
    return List.of(
        Comparison.cost("Point query : pgjdbc", real.get(0), real.get(1)).atMost(1.03),
        Comparison.added(
            "The same, answered from memory : pgjdbc", replayed.get(0), replayed.get(1), "ns"));
  }

  /** The same without the network and the server, where the wrapper's own time can be seen. */
  public static class Replayed extends PointQuery {
    @Override
    String properties() {
      return "&socketFactory=" + Replay.class.getName();
    }

    @Override
    List<Callable<?>> contenders(Connection wrapped, Connection pgjdbc) throws SQLException {
      List<Callable<?>> contenders = super.contenders(wrapped, pgjdbc);
      // The exchange stops changing once pgjdbc has named the statement and turned to binary.
      for (int i = 0; i < 20; i++) {
        direct(pgjdbc);
      }
      Replay.repeatLastAnswer();
      Stage.expect(12, direct(pgjdbc), "from the replay");
      return contenders;
    }
  }

  @Override
  List<Callable<?>> contenders(Connection wrapped, Connection pgjdbc) throws SQLException {
    Sql.execute(pgjdbc, TABLE.formatted("TEMP"));
    return List.of(() -> throughWrapper(wrapped), () -> direct(pgjdbc));
  }

  // Two copies, so that each call site sees one class, as it would in an application.

  static int throughWrapper(Connection connection) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(SQL)) {
      statement.setInt(1, 7);
      try (ResultSet row = statement.executeQuery()) {
        row.next();
        return row.getString(1).length() + row.getInt(2);
      }
    }
  }

  static int direct(Connection connection) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(SQL)) {
      statement.setInt(1, 7);
      try (ResultSet row = statement.executeQuery()) {
        row.next();
        return row.getString(1).length() + row.getInt(2);
      }
    }
  }
}
