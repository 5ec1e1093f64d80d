package io.github.pgintrospect.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/** Runs a text audit through {@code bin/pgintrospect}, after its first use, and by the bare jar. */
final class Launcher {
  private Launcher() {}

  static List<Comparison> measure(Stage stage) throws Exception {
    Path jar =
        Path.of(Objects.requireNonNull(System.getProperty("cli.jar"), "-Dcli.jar is not set"));
    Path audit = jar.resolveSibling("..");
    Path folder = Files.createTempDirectory("pgintrospect-launcher");
    try {
      Files.copy(jar, Files.createDirectory(folder.resolve("lib")).resolve(jar.getFileName()));
      Files.copy(
          audit.resolve("src/archive/bin/pgintrospect"),
          Files.createDirectory(folder.resolve("bin")).resolve("pgintrospect"));
      String shop = "../examples/demo/src/main/resources/io/github/pgintrospect/demo/shop.sql";
      return List.of(
          compare("the shop", folder, stage.load(Files.readString(audit.resolve(shop))), 15)
              .atMost(0.6),
          compare("the large catalog", folder, stage.catalog(Stage.LARGE), 3).atMost(1));
    } finally {
      try (Stream<Path> files = Files.walk(folder)) {
        for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(file);
        }
      }
    }
  }

  private static Comparison compare(String what, Path folder, String url, int rounds)
      throws IOException, InterruptedException {
    ProcessBuilder script =
        new ProcessBuilder("sh", folder + "/bin/pgintrospect", "audit", "--url", url);
    script.environment().put("JAVA_HOME", System.getProperty("java.home"));
    script.environment().put("PGINTROSPECT_CACHE", folder + "/cache");
    String jar = folder + "/lib/pgintrospect-cli.jar";
    Path own = folder.resolve("own");
    Path peer = folder.resolve("peer");
    JavaProcess.run(own, script);
    List<Double> nanos = new ArrayList<>();
    for (int round = 0; round < rounds; round++) {
      nanos.add(JavaProcess.run(own, script));
      nanos.add(JavaProcess.run(peer, "-jar", jar, "audit", "--url", url));
      Stage.expect(Files.size(peer), Files.size(own), "bytes of report");
    }
    List<Samples> both = new Samples(nanos).deal(2);
    return Comparison.cost(
        "bin/pgintrospect on " + what + " : java -jar", both.get(0), both.get(1));
  }
}
