package io.github.pgintrospect.audit.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the packaged jar as a user does. */
@PostgresTest
class CliJarIT {
  private static Cli cli;
  @TempDir Path folder;

  @BeforeAll
  static void load(Database database) throws Exception {
    cli = Cli.library(database);
    database.execute("CREATE ROLE \"Zoë\"");
  }

  private Cli.Result run(Cli settings, String... arguments) throws Exception {
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-Xlog:class+load:file=classes.log",
                "-jar",
                System.getProperty("cli.jar")));
    command.addAll(List.of(arguments));
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectOutput(folder.resolve("out").toFile())
            .redirectError(folder.resolve("err").toFile());
    builder
        .environment()
        .keySet()
        .removeIf(name -> name.startsWith("PG") || name.contains("JAVA_"));
    builder.environment().putAll(settings.with("LC_ALL", "C").environment());
    Process process = builder.start();
    try {
      assertThat(process.waitFor(2, TimeUnit.MINUTES)).isTrue();
    } finally {
      process.destroyForcibly();
    }
    return new Cli.Result(
        process.exitValue(),
        Files.readString(folder.resolve("out")),
        Files.readString(folder.resolve("err")));
  }

  @Test
  void csvIsUtf8AndLoadsNoOtherFormatsLibrary() throws Exception {
    Cli.Result result = run(cli, "audit", "--format", "csv").expect(0);

    assertThat(result.out())
        .contains("Zoë,schema,,public,,USAGE")
        .isEqualTo(cli.run("audit", "--format", "csv").out());
    assertThat(result.err()).isEmpty();
    assertThat(folder.resolve("classes.log"))
        .content()
        .contains("fastcsv")
        .doesNotContain("jackson", "snakeyaml", "HtmlReport");
  }

  @Test
  void jarHoldsWhatEveryFormatAndFileNeeds() throws Exception {
    run(cli, "audit", "--output", "report.json", "--fail-on", "high").expect(1);
    run(Cli.offline(), "audit", "--from", "report.json", "--output", "report.html").expect(0);
    run(Cli.offline(), "policy", "--from", "report.json", "--output", "policy.yaml").expect(0);
    run(cli, "check", "policy.yaml").expect(0);

    assertThat(folder.resolve("report.html")).content().contains("<html", "lending");
    assertThat(run(cli, "--version").out()).containsPattern("pgintrospect \\d+\\.\\d+");
  }

  @Test
  void failureIsOneLineAndAStatus() throws Exception {
    run(Cli.offline(), "audit").refused(3, "cannot connect");
    run(Cli.offline(), "audit", "--url", "jdbc:postgresql://localhost:port/db")
        .refused(2, "malformed --url");
  }
}
