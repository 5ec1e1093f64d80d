package io.github.pgintrospect.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** {@code bin/pgintrospect}, installed in a temporary folder. */
final class Launcher implements AutoCloseable {
  private static final Path AUDIT = Path.of(AuditProcess.jar()).resolveSibling("..");

  private final Path folder = Files.createTempDirectory("pgintrospect-launcher");

  Launcher() throws IOException {
    Files.copy(
        Path.of(AuditProcess.jar()),
        Files.createDirectory(folder.resolve("lib")).resolve("pgintrospect-cli.jar"));
    Files.copy(
        AUDIT.resolve("src/archive/bin/pgintrospect"),
        Files.createDirectory(folder.resolve("bin")).resolve("pgintrospect"));
  }

  /** The first run of a command also saves its classes, and so is not one to measure. */
  ProcessBuilder command(String... arguments) {
    ProcessBuilder script = new ProcessBuilder("sh", folder + "/bin/pgintrospect");
    script.command().addAll(List.of(arguments));
    script.environment().put("JAVA_HOME", System.getProperty("java.home"));
    script.environment().put("PGINTROSPECT_CACHE", folder + "/cache");
    return script;
  }

  /** Compares a text audit of the demo's shop with one by the bare jar. */
  static List<Comparison> measure(Stage stage) throws Exception {
    String shop = "../examples/demo/src/main/resources/io/github/pgintrospect/demo/shop.sql";
    String url = stage.load(Files.readString(AUDIT.resolve(shop)));
    List<Double> nanos = new ArrayList<>();
    try (Launcher launcher = new Launcher()) {
      ProcessBuilder script = launcher.command("audit", "--url", url);
      Path own = launcher.folder.resolve("own");
      Path peer = launcher.folder.resolve("peer");
      JavaProcess.run(own, script);
      for (int round = 0; round < 15; round++) {
        nanos.add(JavaProcess.run(own, script));
        nanos.add(JavaProcess.run(peer, "-jar", AuditProcess.jar(), "audit", "--url", url));
        Stage.expect(Files.size(peer), Files.size(own), "bytes of report");
      }
    }
    List<Samples> both = new Samples(nanos).deal(2);
    return List.of(
        Comparison.cost("bin/pgintrospect on the shop : java -jar", both.get(0), both.get(1))
            .atMost(0.6));
  }

  @Override
  public void close() throws IOException {
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }
}
