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
 * The point query with {@code introspect.record}. Recording changes the session, so the contenders
 * cannot share one. Each goes through several, which evens out where the scheduler puts a backend.
 * The query is also measured as one that is parsed each time, whose text the recorder must read.
 */
public class RecordedQuery extends Turns {
  private static final int CONNECTIONS = 8;
  private static final int CALLS_IN_A_ROW = 10;

  private final Path file =
      Path.of(
          System.getProperty("java.io.tmpdir"),
          "needs-" + ProcessHandle.current().pid() + ".jsonl");
  private final List<Connection> others = new ArrayList<>();
  private int calls;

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
    String plain = Stage.url();
    String recording = Stage.wrapped(plain) + "&introspect.record=" + file;
    String parsing = "&prepareThreshold=0";
    List<Callable<?>> contenders = new ArrayList<>();
    for (String url :
        List.of(Stage.wrapped(plain), plain, recording, recording + parsing, plain + parsing)) {
      List<Connection> own = new ArrayList<>();
      while (own.size() < CONNECTIONS) {
        own.add(DriverManager.getConnection(url));
      }
      others.addAll(own);
      contenders.add(
          url.startsWith(plain)
              ? () -> PointQuery.direct(next(own))
              : () -> PointQuery.throughWrapper(next(own)));
    }
    return contenders;
  }

  private Connection next(List<Connection> own) {
    return own.get(calls++ / CALLS_IN_A_ROW % CONNECTIONS);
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
