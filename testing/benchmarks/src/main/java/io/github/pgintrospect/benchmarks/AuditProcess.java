package io.github.pgintrospect.benchmarks;

import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** Runs {@code audit} as a process, from its start to a file of the whole report. */
final class AuditProcess {
  private AuditProcess() {}

  static List<Comparison> measure(Stage stage) throws Exception {
    List<Double> nanos = new ArrayList<>();
    try (Connection connection = DriverManager.getConnection(stage.catalog(Stage.LARGE))) {
      for (int round = 0; round < 5; round++) {
        nanos.add(audit(stage, "csv", Stage.LARGE, "-Xmx256m"));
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

  /** The other formats also read the sequences and run the rules. */
  static List<Comparison> measureReports(Stage stage) throws Exception {
    List<String> formats = List.of("csv", "text", "html", "json");
    List<Double> nanos = new ArrayList<>();
    for (int round = 0; round < 3; round++) {
      for (String format : formats) {
        nanos.add(audit(stage, format, Stage.LARGE, "-Xmx256m"));
      }
    }
    List<Samples> all = new Samples(nanos).deal(formats.size());
    List<Comparison> lines = new ArrayList<>();
    for (int i = 1; i < formats.size(); i++) {
      String work = "audit --format " + formats.get(i) + " in 256 MB : csv";
      lines.add(Comparison.cost(work, all.get(i), all.get(0)));
    }
    return lines;
  }

  static List<Comparison> measureScale(Stage stage) throws Exception {
    List<Double> nanos = new ArrayList<>();
    for (int round = 0; round < 3; round++) {
      nanos.add(audit(stage, "csv", Stage.HUGE, "-Xmx1g"));
      nanos.add(audit(stage, "csv", Stage.LARGE, "-Xmx256m"));
    }
    List<Samples> both = new Samples(nanos).deal(2);
    return List.of(
        Comparison.cost("The audit of 100,000 tables in 1 GB : 10,000", both.get(0), both.get(1))
            .atMost(12));
  }

  private static double audit(Stage stage, String format, int tables, String heap)
      throws Exception {
    String jar = Objects.requireNonNull(System.getProperty("cli.jar"), "-Dcli.jar is not set");
    String url = stage.catalog(tables);
    Path output = Files.createTempFile("pgintrospect-audit", "." + format);
    try {
      double nanos =
          JavaProcess.run(output, heap, "-jar", jar, "audit", "--format", format, "--url", url);
      try (Stream<String> lines = Files.lines(output)) {
        if (format.equals("csv")) {
          expectPrivileges(tables, lines.filter(line -> line.contains(",table,")).count());
        } else if (lines.noneMatch(line -> line.contains("login_149"))) {
          throw new IllegalStateException("The " + format + " report lacks the last role");
        }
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
