package io.github.pgintrospect.benchmarks;

import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** Runs {@code audit --format csv} as a process, from its start to a file of the whole matrix. */
final class CsvAudit {
  private CsvAudit() {}

  static List<Comparison> measure(Stage stage) throws Exception {
    List<Double> nanos = new ArrayList<>();
    try (Connection connection = DriverManager.getConnection(stage.catalog(Stage.LARGE))) {
      for (int round = 0; round < 5; round++) {
        nanos.add(audit(stage, Stage.LARGE, "-Xmx256m"));
        long start = System.nanoTime();
        long count = LargeCatalog.crossJoin(connection);
        nanos.add((double) (System.nanoTime() - start));
        expectPrivileges(Stage.LARGE, count);
      }
    }
    List<Samples> both = new Samples(nanos).deal(2);
    return List.of(
        Comparison.cost("audit --format csv in 256 MB : the cross join", both.get(0), both.get(1))
            .atMost(0.75));
  }

  static List<Comparison> measureScale(Stage stage) throws Exception {
    List<Double> nanos = new ArrayList<>();
    for (int round = 0; round < 3; round++) {
      nanos.add(audit(stage, Stage.HUGE, "-Xmx1g"));
      nanos.add(audit(stage, Stage.LARGE, "-Xmx256m"));
    }
    List<Samples> both = new Samples(nanos).deal(2);
    return List.of(
        Comparison.cost("The audit of 100,000 tables in 1 GB : 10,000", both.get(0), both.get(1))
            .atMost(12));
  }

  private static double audit(Stage stage, int tables, String heap) throws Exception {
    String jar = Objects.requireNonNull(System.getProperty("cli.jar"), "-Dcli.jar is not set");
    String url = stage.catalog(tables);
    Path output = Files.createTempFile("pgintrospect-audit", ".csv");
    try {
      double nanos =
          JavaProcess.run(output, heap, "-jar", jar, "audit", "--format", "csv", "--url", url);
      try (Stream<String> lines = Files.lines(output)) {
        expectPrivileges(tables, lines.filter(line -> line.contains(",table,")).count());
      }
      return nanos;
    } finally {
      Files.delete(output);
    }
  }

  private static void expectPrivileges(int tables, long count) {
    Stage.expect((long) tables * LargeCatalog.PRIVILEGES_PER_TABLE, count, "table privileges");
  }
}
