package example.consumer;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Starts a new JVM in an empty folder, each way that a user would. */
@PostgresTest
class LaunchTest {
  private static final String MAIN = "example.consumer.Application";
  private static final String CLASSES = Path.of("target/classes").toAbsolutePath().toString();
  private static final String JARS = Path.of("target/dependency").toAbsolutePath().toString();

  @TempDir Path folder;

  @Test
  void runsOnTheClassPath(Database db) throws Exception {
    String path = CLASSES + File.pathSeparator + JARS + File.separator + "*";
    assertWorks("null", java("-cp", path, MAIN, url(db)));
  }

  @Test
  void runsOnTheModulePath(Database db) throws Exception {
    String path = CLASSES + File.pathSeparator + JARS;
    assertWorks(
        "io.github.pgintrospect", java("-p", path, "-m", "example.consumer/" + MAIN, url(db)));
  }

  @Test
  void theCommandLineNeedsOnlyItsJar(Database db) throws Exception {
    db.execute("CREATE TABLE note (); GRANT SELECT ON note TO PUBLIC");
    Files.copy(
        Path.of(System.getProperty("checkout"), "audit/target/pgintrospect-cli.jar"),
        folder.resolve("cli.jar"));
    String url = db.url() + "?user=postgres";
    List<String> csv = java("-jar", "cli.jar", "audit", "--url", url, "--format", "csv");
    assertTrue(
        csv.stream().anyMatch(row -> row.startsWith("public,table,public,note,,SELECT,false")),
        csv::toString);
    java("-jar", "cli.jar", "audit", "--url", url, "--format", "html", "--output", "report.HTML");
    assertReported("HTML");
  }

  private static String url(Database db) {
    return db.wrappedUrl()
        + "?user=postgres&introspect.cacheMetadata=true&introspect.maxStalenessMillis=600000";
  }

  private void assertWorks(String module, List<String> output) throws Exception {
    assertEquals(
        List.of(
            "module " + module,
            "public [SELECT]",
            "public [SELECT]",
            "hits 2",
            "same findings true",
            "violations []"),
        output);
    for (String format : List.of("TEXT", "HTML", "CSV", "JSON", "SARIF", "SQL", "MARKDOWN")) {
      assertReported(format);
    }
  }

  private void assertReported(String format) throws Exception {
    assertTrue(Files.readString(folder.resolve("report." + format)).contains("note"), format);
  }

  /** Returns all that the JVM printed, warnings included. */
  private List<String> java(String... arguments) throws Exception {
    List<String> command = new ArrayList<>(List.of(arguments));
    command.add(0, Run.JAVA);
    return Run.of(folder, Map.of(), command.toArray(String[]::new)).expect(0).lines().toList();
  }
}
