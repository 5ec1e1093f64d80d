package io.github.pgintrospect.benchmarks;

import io.github.pgintrospect.Introspector;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.util.ArrayList;
import java.util.List;

/** Checks 200 statements at start-up, beside the server's preparing the same ones. */
final class StartUpCheck {
  private static final int TABLES = 50;

  private StartUpCheck() {}

  static List<Comparison> measure(Stage stage) throws Exception {
    StringBuilder script = new StringBuilder("CREATE ROLE starter LOGIN;");
    List<String> statements = new ArrayList<>();
    for (int i = 0; i < TABLES; i++) {
      script.append(
          "CREATE TABLE t%d (id serial PRIMARY KEY, parent int REFERENCES t%d, label text);"
              .formatted(i, i / 2));
      statements.add(
          "SELECT * FROM t%d c JOIN t%d p ON p.id = c.parent WHERE c.id = ?".formatted(i, i / 2));
      statements.add("INSERT INTO t%d (parent, label) VALUES (?, ?) RETURNING id".formatted(i));
      statements.add("UPDATE t%d SET label = ? WHERE id = ?".formatted(i));
      statements.add("DELETE FROM t%d WHERE id = ?".formatted(i));
    }
    script.append(
        "GRANT ALL ON ALL TABLES IN SCHEMA public TO starter; GRANT ALL ON ALL SEQUENCES IN SCHEMA public TO starter");
    String url = stage.load(script.toString()).replace("user=postgres", "user=starter");
    List<Double> nanos = new ArrayList<>();
    for (int round = -5; round < 15; round++) {
      long checking;
      try (Connection connection = DriverManager.getConnection(url)) {
        long start = System.nanoTime();
        Introspector.of(connection).access().requireStatements(statements);
        checking = System.nanoTime() - start;
      }
      try (Connection connection = DriverManager.getConnection(url)) {
        long start = System.nanoTime();
        for (String sql : statements) {
          try (PreparedStatement statement = connection.prepareStatement(sql)) {
            Stage.expect(
                sql.chars().filter(c -> c == '?').count(),
                statement.getParameterMetaData().getParameterCount(),
                "parameters");
          }
        }
        nanos.addAll(
            round < 0
                ? List.of()
                : List.of((double) checking, (double) (System.nanoTime() - start)));
      }
    }
    List<Samples> both = new Samples(nanos).deal(2);
    return List.of(
        Comparison.cost("requireStatements on 200 : preparing them", both.get(0), both.get(1))
            .atMost(20));
  }
}
