package io.github.pgintrospect.benchmarks;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Runs both forms of {@code why} as a process, on catalogs of three sizes. */
final class WhyProcess {
  private static final List<List<String>> QUESTIONS =
      List.of(
          List.of("why", "login_1", "UPDATE", "schema_0.table_0"),
          List.of("why", "login_1", "--sql", "UPDATE schema_0.table_0 SET label = ? WHERE id = ?"));

  private WhyProcess() {}

  static List<Comparison> measure(Stage stage) throws Exception {
    String jar = AuditProcess.jar();
    List<String> urls =
        List.of(stage.small(), stage.catalog(Stage.LARGE), stage.catalog(Stage.HUGE));
    List<Comparison> lines = new ArrayList<>();
    Path output = Files.createTempFile("pgintrospect-why", ".txt");
    for (List<String> question : QUESTIONS) {
      List<Double> nanos = new ArrayList<>();
      for (int round = 0; round < 7; round++) {
        for (String url : urls) {
          // The process fails unless the answer is yes.
          nanos.add(
              JavaProcess.run(
                  output,
                  Stream.of(List.of("-jar", jar), question, List.of("--url", url))
                      .flatMap(List::stream)
                      .toArray(String[]::new)));
        }
      }
      List<Samples> sizes = new Samples(nanos).deal(urls.size());
      String work = "why " + question.get(2);
      lines.add(
          Comparison.cost(work + " on 10,000 tables : 100", sizes.get(1), sizes.get(0))
              .atMost(1.2));
      lines.add(
          Comparison.cost(work + " on 100,000 tables : 100", sizes.get(2), sizes.get(0))
              .atMost(1.5));
    }
    Files.delete(output);
    return lines;
  }
}
