package io.github.pgintrospect.benchmarks;

import io.github.pgintrospect.testkit.PostgresServer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** Measures the chosen rows on an embedded server, and prints their ratios beside the targets. */
public final class Benchmarks {
  /** One kind of work, measured beside its peers. */
  interface Row {
    List<Comparison> measure(Stage stage) throws Exception;
  }

  static final Map<String, Row> ROWS = new LinkedHashMap<>();

  static {
    ROWS.put("read", ReadRow::measure);
    ROWS.put("query", PointQuery::measure);
    ROWS.put("record", RecordedQuery::measure);
    ROWS.put("denials", DenialStorm::measure);
    ROWS.put("record-work", RecordedWork::measure);
    ROWS.put("connect", FirstConnection::measure);
    ROWS.put("hit", PrivilegeHit::measure);
    ROWS.put("miss", PrivilegeMiss::measure);
    ROWS.put("columns", TableColumns::measure);
    ROWS.put("all-columns", AllColumns::measure);
    ROWS.put("sequence", ColumnSequence::measure);
    ROWS.put("snapshot", EffectivePrivileges::measure);
    ROWS.put("csv", AuditProcess::measure);
    ROWS.put("reports", AuditProcess::measureReports);
    ROWS.put("definitions", AuditProcess::measureDefinitions);
    ROWS.put("scale", AuditProcess::measureScale);
    ROWS.put("why", WhyProcess::measure);
    ROWS.put("start-up", StartUpCheck::measure);
    ROWS.put("try", AuditProcess::measureRehearsal);
    ROWS.put("launcher", Launcher::measure);
  }

  private Benchmarks() {}

  /** Takes the rows' names, separated by commas, or {@code all}. */
  public static void main(String[] arguments) throws Exception {
    List<String> names;
    try {
      names = choose(String.join(",", arguments));
    } catch (IllegalArgumentException e) {
      System.err.println(e.getMessage());
      System.exit(2);
      return;
    }
    try (PostgresServer server = PostgresServer.start()) {
      Stage stage = new Stage(server);
      System.out.println(stage.describe());
      System.out.println();
      System.out.println(Comparison.HEADER);
      for (String name : names) {
        for (Comparison comparison : Objects.requireNonNull(ROWS.get(name)).measure(stage)) {
          System.out.println(comparison.line(name));
        }
      }
    }
  }

  static List<String> choose(String list) {
    if (list.isEmpty() || list.equals("all")) {
      return List.copyOf(ROWS.keySet());
    }
    List<String> names = Stream.of(list.split(",", -1)).map(String::strip).toList();
    for (String name : names) {
      if (!ROWS.containsKey(name)) {
        throw new IllegalArgumentException(
            "No row is named \"" + name + "\"; choose from " + String.join(", ", ROWS.keySet()));
      }
    }
    return names;
  }
}
