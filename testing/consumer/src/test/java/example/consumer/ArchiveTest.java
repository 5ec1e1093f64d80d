package example.consumer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresServer;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Unpacks the command line's archive, links its script into the PATH, and types commands. */
@Timeout(value = 2 * 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ArchiveTest {
  private static final String NAME = "pgintrospect-" + System.getProperty("pgintrospect.version");
  private static final String ARCHIVE = System.getProperty("checkout") + "/audit/target/" + NAME;

  @TempDir static Path installed;
  private static Path root;
  private static PostgresServer server;
  private static Database db;

  @TempDir Path home;
  private final Map<String, String> variables = new HashMap<>();

  @BeforeAll
  static void install() throws Exception {
    Path folder = Files.createDirectory(installed.resolve("with space"));
    Run.of(folder, Map.of(), "tar", "xzf", ARCHIVE + "-cli.tar.gz").expect(0);
    root = folder.resolve(NAME);
    Files.createSymbolicLink(
        installed.resolve("pgintrospect"), installed.relativize(root.resolve("bin/pgintrospect")));
    server = PostgresServer.start();
    db = server.createDatabase();
    db.execute(
        """
        CREATE ROLE guarded LOGIN PASSWORD 'tulip 7';
        CREATE TABLE "two  words *" ();
        GRANT SELECT ON "two  words *" TO PUBLIC
        """);
    server.requirePassword("guarded");
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @BeforeEach
  void logIn() {
    variables.put("HOME", home.toString());
    variables.put("PATH", installed + ":" + System.getenv("PATH"));
    variables.put("JAVA_HOME", System.getProperty("java.home"));
    variables.put("PGHOST", "127.0.0.1");
    variables.put("PGPORT", "" + server.port());
    variables.put("PGUSER", "postgres");
    variables.put("PGDATABASE", db.name());
    variables.put("PGPASSFILE", home.resolve("none").toString());
  }

  private Run type(String line) throws Exception {
    return Run.of(home, variables, "bash", "-c", line);
  }

  private List<Path> cached() throws Exception {
    try (Stream<Path> files = Files.walk(home)) {
      return files
          .filter(f -> f.toString().contains("classes-") && Files.isRegularFile(f))
          .toList();
    }
  }

  @Test
  void firstUsesMakeOneArchiveAndDamageToItChangesNoAnswer() throws Exception {
    String why = "pgintrospect why guarded DELETE '\"two  words *\"'";
    type("pgintrospect --version && pgintrospect why -h && ! pgintrospect why").expect(0);
    assertThat(cached()).isEmpty();

    type(why + " >a 2>&1 & " + why + " >b 2>&1; wait $!").expect(1);
    String answer = Files.readString(home.resolve("a"));
    assertThat(answer).startsWith("No: guarded").isEqualTo(Files.readString(home.resolve("b")));
    assertThat(cached())
        .extracting(file -> file.getFileName().toString())
        .containsExactlyInAnyOrder("archive.jsa", "why.classes");

    type("pgintrospect audit").expect(0);
    assertThat(type("JAVA_OPTS=-Xlog:class+load:file=log " + why).expect(1)).isEqualTo(answer);
    // The JDK's own archive lacks this class.
    assertThat(Files.readAllLines(home.resolve("log")))
        .filteredOn(line -> line.contains(" java.sql.Connection "))
        .singleElement()
        .asString()
        .contains("source: shared objects file");

    Path archive = cached().get(0).resolveSibling("archive.jsa");
    archive.toFile().setWritable(true);
    try (RandomAccessFile file = new RandomAccessFile(archive.toFile(), "rw")) {
      file.seek(file.length() / 4);
      file.write(new byte[(int) file.length() / 2]);
    }
    assertThat(type(why).expect(1)).isEqualTo(answer);
  }

  @Test
  void cacheThatIsOffOrUnusableOrOpenToOthersIsLeftAlone() throws Exception {
    type("PGINTROSPECT_CACHE= pgintrospect sequences").expect(0);
    assertThat(home.resolve(".cache")).doesNotExist();
    String quiet = type("touch file; PGINTROSPECT_CACHE=file/x pgintrospect sequences").expect(0);
    assertThat(quiet).doesNotContain("mkdir");

    type("pgintrospect --version").expect(0);
    try (Stream<Path> folders = Files.list(home.resolve(".cache/pgintrospect"))) {
      Files.setPosixFilePermissions(
          folders.findFirst().orElseThrow(), PosixFilePermissions.fromString("rwxrwxrwx"));
    }
    type("JAVA_OPTS=-XX:+UseG1GC pgintrospect sequences").expect(0);
    assertThat(cached()).isEmpty();
  }

  @Test
  void missingJavaIsNoAnswer() throws Exception {
    assertThat(type("JAVA_HOME=$HOME pgintrospect audit").expect(3)).contains("found no Java");
  }

  @Test
  void terminalAsksForThePasswordWithoutEchoAlsoWhenTheAnswerIsRedirected() throws Exception {
    variables.put("PGINTROSPECT_CACHE", "");
    for (String redirect : List.of("", " >answer")) {
      String line = "pgintrospect sequences -U guarded" + redirect + " && stty -a";
      Process terminal = Run.builder(home, variables, "script", "-qec", line, "typescript").start();
      try (InputStream screen = terminal.getInputStream()) {
        StringBuilder shown = new StringBuilder();
        while (!shown.toString().endsWith("Password for user guarded: ")) {
          int next = screen.read();
          assertThat(next).as(shown.toString()).isNotNegative();
          shown.append((char) next);
        }
        terminal.getOutputStream().write("tulip 7\n".getBytes(UTF_8));
        terminal.getOutputStream().flush();
        String rest = new String(screen.readAllBytes(), UTF_8);
        assertThat(terminal.waitFor()).as(rest).isZero();
        assertThat(rest).doesNotContain("tulip").contains(" echo ");
      } finally {
        terminal.destroyForcibly();
      }
    }
  }

  @Test
  void withoutATerminalOnlyCapitalWReadsThePassword() throws Exception {
    String line = "echo 'tulip 7' | setsid -w pgintrospect sequences -U guarded";
    assertThat(type(line).expect(3)).contains("wants a password");
    type(line + " -W").expect(0);
    assertThat(type("pgintrospect policy <&-").expect(0)).contains("guarded");
  }

  @Test
  void bashCompletesCommandsOptionsAndChoices() throws Exception {
    assertThat(complete("wh")).containsExactlyInAnyOrder("who", "why");
    assertThat(complete("audit --fail")).containsExactly("--fail-on");
    assertThat(complete("audit --fail-on h")).containsExactly("high");
    assertThat(complete("audit --format s")).containsExactlyInAnyOrder("sarif", "sql");
    assertThat(complete("check --format s")).containsExactly("sql");
  }

  private List<String> complete(String typed) throws Exception {
    String script =
        """
        source '%s/share/bash-completion/completions/pgintrospect'
        compopt() { :; }
        COMP_LINE='pgintrospect %s'; COMP_WORDS=($COMP_LINE); COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
        _complete_pgintrospect; printf '%%s\\n' "${COMPREPLY[@]}"
        """;
    return type(script.formatted(root, typed)).expect(0).lines().toList();
  }

  @Test
  void zipHasTheWindowsScriptWithWindowsLineEnds() throws Exception {
    try (ZipFile zip = new ZipFile(ARCHIVE + "-cli.zip")) {
      assertThat(zip.getEntry(NAME + "/lib/pgintrospect-cli.jar")).isNotNull();
      byte[] script =
          zip.getInputStream(zip.getEntry(NAME + "/bin/pgintrospect.cmd")).readAllBytes();
      assertThat(new String(script, UTF_8)).startsWith("@echo off\r\n");
    }
  }
}
