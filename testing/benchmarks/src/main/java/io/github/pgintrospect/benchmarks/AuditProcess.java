package io.github.pgintrospect.benchmarks;

import java.io.IOException;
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
  /** The JVM's own choice, a quarter of the memory. */
  private static final String DEFAULT_HEAP = "-XX:MaxRAMPercentage=25";

  private AuditProcess() {}

  static List<Comparison> measure(Stage stage) throws Exception {
    List<Double> nanos = new ArrayList<>();
    try (Connection connection = DriverManager.getConnection(stage.catalog(Stage.LARGE))) {
      for (int round = 0; round < 5; round++) {
        nanos.add(audit(stage.catalog(Stage.LARGE), "csv", Stage.LARGE, "-Xmx256m"));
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

  /** What people read also takes the sequences, the structure and the rules. */
  static List<Comparison> measureReports(Stage stage) throws Exception {
    return reports(stage.catalog(Stage.LARGE));
  }

  static List<Comparison> measureDefinitions(Stage stage) throws Exception {
    return reports(stage.withDefinitions());
  }

  private static List<Comparison> reports(String url) throws Exception {
    Path saved = Files.createTempFile("pgintrospect-audit", ".json");
    Path output = Files.createTempFile("pgintrospect-output", ".txt");
    List<Double> nanos = new ArrayList<>();
    List<Double> megabytes = new ArrayList<>();
    try (Launcher launcher = new Launcher();
        Connection connection = DriverManager.getConnection(url)) {
      JavaProcess.run(saved, launcher.command("audit", "--format", "json", "--url", url));
      ProcessBuilder diff = launcher.command("diff", saved.toString(), "--url", url);
      JavaProcess.run(output, diff);
      for (int round = 0; round < 3; round++) {
        long start = System.nanoTime();
        expectPrivileges(Stage.LARGE, LargeCatalog.crossJoinOfAll(connection));
        nanos.add((double) (System.nanoTime() - start));
        for (String format : List.of("text", "html")) {
          nanos.add(
              JavaProcess.run(output, launcher.command("audit", "--format", format, "--url", url)));
          expectWhole(output, format, Stage.LARGE);
          nanos.add(audit(url, format, Stage.LARGE, DEFAULT_HEAP));
        }
        megabytes.add(JavaProcess.lastPeakMegabytes());
        nanos.add(JavaProcess.run(output, diff));
      }
    }
    Files.delete(saved);
    Files.delete(output);
    List<Samples> all = new Samples(nanos).deal(6);
    Samples peer = all.get(0);
    Samples resident = new Samples(megabytes);
    return List.of(
        Comparison.cost("pgintrospect audit : the parallel cross join", all.get(1), peer)
            .atMost(0.8),
        Comparison.cost("java -jar, as text : the same", all.get(2), peer).atMost(0.8),
        Comparison.cost("pgintrospect audit --format html : the same", all.get(3), peer).atMost(1),
        Comparison.cost("java -jar, as HTML : the same", all.get(4), peer).atMost(1),
        new Comparison("Its resident memory on the default heap", "", resident, " MB", "", false)
            .atMost(400),
        Comparison.cost("pgintrospect diff against a saved report : the same", all.get(5), peer)
            .atMost(1.2));
  }

  /** The migration's own time is left in, and is a few milliseconds. */
  static List<Comparison> measureRehearsal(Stage stage) throws Exception {
    String migration =
        """
        ALTER TABLE schema_0.table_0 ADD note text;
        CREATE VIEW schema_0.view_0 AS SELECT id, note FROM schema_0.table_0;
        CREATE TABLE schema_0.notes (id serial, body text);
        INSERT INTO schema_0.notes (body) VALUES ('first');
        GRANT SELECT ON schema_0.notes TO PUBLIC;
        """;
    String url = stage.catalog(Stage.LARGE);
    Path output = Files.createTempFile("pgintrospect-try", ".txt");
    List<Double> nanos = new ArrayList<>();
    for (int round = 0; round < 5; round++) {
      nanos.add(JavaProcess.run(output, "-jar", jar(), "try", "--sql", migration, "--url", url));
      if (!Files.readString(output).contains("SELECT on schema_0.notes granted to PUBLIC")) {
        throw new IllegalStateException("The rehearsal lacks the new finding");
      }
      nanos.add(audit(url, "text", Stage.LARGE, DEFAULT_HEAP));
    }
    Files.delete(output);
    List<Samples> both = new Samples(nanos).deal(2);
    return List.of(
        Comparison.cost("try on 10,000 tables : audit --format text", both.get(0), both.get(1))
            .atMost(2));
  }

  static List<Comparison> measureScale(Stage stage) throws Exception {
    List<Comparison> lines = new ArrayList<>();
    for (String format : List.of("csv", "text", "json", "html")) {
      List<Double> nanos = new ArrayList<>();
      for (int round = 0; round < 3; round++) {
        nanos.add(audit(stage.catalog(Stage.HUGE), format, Stage.HUGE, "-Xmx1g"));
        nanos.add(audit(stage.catalog(Stage.LARGE), format, Stage.LARGE, "-Xmx1g"));
      }
      List<Samples> both = new Samples(nanos).deal(2);
      lines.add(
          Comparison.cost(format + " of 100,000 tables in 1 GB : 10,000", both.get(0), both.get(1))
              .atMost(8));
    }
    return lines;
  }

  static String jar() {
    return Objects.requireNonNull(System.getProperty("cli.jar"), "-Dcli.jar is not set");
  }

  private static double audit(String url, String format, int tables, String heap) throws Exception {
    Path output = Files.createTempFile("pgintrospect-audit", "." + format);
    try {
      double nanos =
          JavaProcess.run(output, heap, "-jar", jar(), "audit", "--format", format, "--url", url);
      expectWhole(output, format, tables);
      return nanos;
    } finally {
      Files.delete(output);
    }
  }

  private static void expectWhole(Path output, String format, int tables) throws IOException {
    try (Stream<String> lines = Files.lines(output)) {
      if (format.equals("csv")) {
        expectPrivileges(tables, lines.filter(line -> line.contains(",table,")).count());
      } else if (lines.noneMatch(line -> line.contains("login_149"))) {
        throw new IllegalStateException("The " + format + " report lacks the last role");
      }
    }
  }

  private static void expectPrivileges(int tables, long count) {
    Stage.expect((long) tables * LargeCatalog.PRIVILEGES_PER_TABLE, count, "table privileges");
  }
}
