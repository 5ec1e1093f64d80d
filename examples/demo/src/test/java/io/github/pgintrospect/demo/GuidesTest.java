package io.github.pgintrospect.demo;

import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.cli.Main;
import io.github.pgintrospect.testkit.PostgresServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Follows the manual in bash, with the real psql and Maven. It needs {@code mvn install} first. */
@Tag("guides")
class GuidesTest {
  private static final Path CHECKOUT = Path.of("../..").toAbsolutePath().normalize();

  @TempDir Path folder;
  @TempDir Path tools;
  private PostgresServer server;

  /** {@code -Dguides} takes a pattern for the names of those to run. */
  static List<String> guides() throws IOException {
    try (Stream<Path> pages = Files.list(CHECKOUT.resolve("docs/guides"))) {
      return pages
          .map(page -> page.getFileName().toString())
          .filter(name -> name.matches(System.getProperty("guides", ".*")))
          .sorted()
          .toList();
    }
  }

  /** The test's own classes and server stand in for the steps that install and start them. */
  @BeforeEach
  void loadTheShop() throws Exception {
    Path launcher = tools.resolve("pgintrospect");
    Files.writeString(launcher, "#!/bin/sh\nexec java " + Main.class.getName() + " \"$@\"\n");
    assertThat(launcher.toFile().setExecutable(true)).isTrue();
    server = PostgresServer.start();
    List<Step> steps = Step.of(CHECKOUT.resolve("docs/getting-started.md"));
    follow(steps.subList(steps.size() - 1, steps.size()));
  }

  @AfterEach
  void stopTheServer() {
    server.close();
  }

  @ParameterizedTest
  @MethodSource("guides")
  void aGuideWorksAsShown(String guide) throws Exception {
    follow(Step.of(CHECKOUT.resolve("docs/guides").resolve(guide)));
  }

  @Test
  void theReadmeShowsRealOutput() throws Exception {
    follow(Step.of(CHECKOUT.resolve("README.md")).subList(0, 1));
  }

  private void follow(List<Step> steps) throws Exception {
    assertThat(steps).hasAtLeastOneElementOfType(Step.Run.class);
    for (Step step : steps) {
      if (step instanceof Step.Save save) {
        Files.writeString(folder.resolve(save.name()), save.content());
      } else {
        run((Step.Run) step);
      }
    }
  }

  private void run(Step.Run step) throws Exception {
    Path log = tools.resolve("output");
    ProcessBuilder bash =
        new ProcessBuilder("bash", "-e", "-c", step.commands())
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile());
    Map<String, String> variables = bash.environment();
    variables.keySet().removeIf(name -> name.startsWith("PG") || name.equals("COLUMNS"));
    variables.putAll(
        Map.of(
            "PGHOST",
            "localhost",
            "PGPORT",
            "" + server.port(),
            "PGUSER",
            "postgres",
            "PGDATABASE",
            "shop",
            "CHECKOUT",
            CHECKOUT.toString(),
            "CLASSPATH",
            System.getProperty("java.class.path"),
            "PATH",
            tools + ":" + System.getenv("PATH")));
    Process process = bash.start();
    try {
      assertThat(process.waitFor(2, MINUTES)).as("the end of %s", step.commands()).isTrue();
    } finally {
      process.descendants().forEach(ProcessHandle::destroy);
      process.destroy();
    }
    String output = Files.readString(log);
    assertThat(process.exitValue())
        .as("the status of%n%s%s", step.commands(), output)
        .isEqualTo(step.status());
    assertThat(step.shows(output))
        .as("The manual shows%n%s%nbut the output is%n%s", step.shown(), output)
        .isTrue();
  }
}
