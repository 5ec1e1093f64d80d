package io.github.pgintrospect.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;

/**
 * The point query with {@code introspect.record}. Recording changes the session, so the peer has a
 * connection of its own. Once the server has prepared a statement it sends no more trees of it, so
 * the query is also measured as one that is parsed each time.
 */
public class RecordedQuery extends Turns {
  private final Path file =
      Path.of(
          System.getProperty("java.io.tmpdir"),
          "needs-" + ProcessHandle.current().pid() + ".jsonl");
  private final List<Connection> others = new ArrayList<>();

  static List<Comparison> measure(Stage stage) throws Exception {
    String url = stage.load(PointQuery.TABLE.formatted(""));
    List<Samples> times = Jmh.inTurns(RecordedQuery.class, url, 5, 150, 25);
    return List.of(
        Comparison.cost("Point query, recording off : pgjdbc", times.get(0), times.get(1)),
        Comparison.cost("Recording on : pgjdbc", times.get(2), times.get(1)).atMost(3),
        Comparison.cost(
                "Recording on, parsed each time : pgjdbc, likewise", times.get(3), times.get(4))
            .atMost(3));
  }

  @Override
  List<Callable<?>> contenders(Connection wrapped, Connection pgjdbc) throws SQLException {
    String recording = Stage.wrapped(Stage.url()) + "&introspect.record=" + file;
    List<Callable<?>> contenders =
        new ArrayList<>(
            List.of(() -> PointQuery.throughWrapper(wrapped), () -> PointQuery.direct(pgjdbc)));
    for (String url :
        List.of(
            recording, recording + "&prepareThreshold=0", Stage.url() + "&prepareThreshold=0")) {
      Connection other = DriverManager.getConnection(url);
      others.add(other);
      contenders.add(
          url.startsWith(recording)
              ? () -> PointQuery.throughWrapper(other)
              : () -> PointQuery.direct(other));
    }
    return contenders;
  }

  @Override
  void verify(Connection wrapped) throws SQLException {
    for (Connection other : others) {
      other.close();
    }
    try {
      Stage.expect(
          3,
          Files.readAllLines(file).stream().filter(line -> line.contains("\"point\"")).count(),
          "recorded columns");
      Files.delete(file);
    } catch (IOException e) {
      throw new SQLException(e);
    }
  }
}
