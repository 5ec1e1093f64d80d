package io.github.pgintrospect.benchmarks;

import io.github.pgintrospect.driver.ExplainedError;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * Clients that are denied again and again, with {@code introspect.explainErrors}. A storm is timed
 * whole, and each logs in as a new role, so the explanations that it starts with are counted.
 */
final class DenialStorm {
  private static final int CLIENTS = 4;
  private static final int DENIALS = 25_000;
  private static final int ROUNDS = 3;

  private final String url;
  private final ExecutorService threads;
  private int storms;

  private DenialStorm(String url, ExecutorService threads) {
    this.url = url;
    this.threads = threads;
  }

  static List<Comparison> measure(Stage stage) throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(CLIENTS);
    try {
      DenialStorm storm =
          new DenialStorm(stage.load("CREATE TABLE wages (id serial, name text)"), threads);
      IntFunction<String> alike = i -> "INSERT INTO wages VALUES (" + i + ", 'name " + i + "')";
      IntFunction<String> distinct = i -> "SELECT id AS c" + i + " FROM wages";
      storm.run(true, true, alike);
      storm.run(true, false, alike);
      storm.run(false, false, alike);
      return List.of(
          storm.compare("Denials with auto-commit", ROUNDS, true, alike),
          storm.compare("Denials in transactions", ROUNDS, false, alike),
          storm.compare(
              "Denials of distinct statements, in transactions", ROUNDS, false, distinct));
    } finally {
      threads.shutdown();
    }
  }

  private Comparison compare(String work, int rounds, boolean autoCommit, IntFunction<String> sql)
      throws Exception {
    List<Double> nanos = new ArrayList<>();
    for (int round = 0; round < rounds; round++) {
      nanos.add(run(true, autoCommit, sql));
      nanos.add(run(false, autoCommit, sql));
    }
    List<Samples> both = new Samples(nanos).deal(2);
    return Comparison.cost(work + " : pgjdbc", both.get(0), both.get(1)).atMost(1.25);
  }

  private double run(boolean explained, boolean autoCommit, IntFunction<String> sql)
      throws Exception {
    String role = "storm" + ++storms;
    try (Connection admin = DriverManager.getConnection(url);
        Statement statement = admin.createStatement()) {
      statement.execute("CREATE ROLE " + role + " LOGIN");
    }
    String plain = url.replace("user=postgres", "user=" + role);
    String own = explained ? Stage.wrapped(plain) + "&introspect.explainErrors=true" : plain;
    List<Callable<Integer>> clients =
        IntStream.range(0, CLIENTS)
            .<Callable<Integer>>mapToObj(each -> () -> client(own, explained, autoCommit, sql))
            .toList();
    long start = System.nanoTime();
    int explanations = 0;
    for (Future<Integer> client : threads.invokeAll(clients)) {
      explanations += client.get();
    }
    long nanos = System.nanoTime() - start;
    Stage.expect(explained ? 1 : 0, Math.min(1, explanations), "or more explanations");
    return (double) nanos;
  }

  /** Returns 1 if any error was explained. */
  private static int client(
      String url, boolean explained, boolean autoCommit, IntFunction<String> sql)
      throws SQLException {
    int explanations = 0;
    int notes = 0;
    try (Connection connection = DriverManager.getConnection(url);
        Statement statement = connection.createStatement()) {
      connection.setAutoCommit(autoCommit);
      for (int i = 0; i < DENIALS; i++) {
        try {
          statement.execute(sql.apply(i));
        } catch (SQLException denial) {
          notes += denial.getSuppressed().length;
          explanations += explanations == 0 && ExplainedError.find(denial).isPresent() ? 1 : 0;
        }
        if (!autoCommit) {
          connection.rollback();
        }
      }
    }
    Stage.expect(explained ? DENIALS : 0, notes, "errors with an explanation or a reason");
    return explanations;
  }
}
