package io.github.pgintrospect.audit.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@PostgresTest
class TryCommandTest {
  private static Database db;
  private static Cli cli;
  @TempDir Path folder;

  @BeforeAll
  static void create(Database database) throws SQLException {
    db = database;
    cli = Cli.on(db, "postgres");
    db.execute(
        """
        CREATE ROLE baker LOGIN; CREATE ROLE till LOGIN; CREATE ROLE stranger LOGIN;
        CREATE SCHEMA bakery AUTHORIZATION baker; GRANT USAGE ON SCHEMA bakery TO PUBLIC;
        REVOKE CONNECT ON DATABASE %1$s FROM PUBLIC; GRANT CONNECT ON DATABASE %1$s TO baker, till;
        SET ROLE baker;
        CREATE TABLE bakery.loaves (id int);
        CREATE VIEW bakery.shelf AS TABLE bakery.loaves;
        GRANT SELECT ON bakery.shelf TO till;
        """
            .formatted(db.name()));
  }

  @Test
  void itAnswersTheFourQuestionsAndEachCanBeAGate() throws IOException {
    Path work = Files.writeString(folder.resolve("work.sql"), "TABLE bakery.shelf");
    Path file =
        Files.writeString(
            folder.resolve("V3.sql"),
            """
            DROP VIEW bakery.shelf;
            CREATE VIEW bakery.shelf AS TABLE bakery.loaves;
            GRANT ALL ON bakery.loaves TO :who;
            VACUUM bakery.loaves;
            """);

    Cli.Result plain = cli.onTerminal().run("try", file, "--as", "baker", "--set", "who=PUBLIC");
    Cli.Result needs = cli.run("try", file, "--set", "who=baker", "--needs", "till=" + work);
    Cli.Result gate = cli.run("try", file, "--set", "who=PUBLIC", "--fail-on", "high");

    assertThat(plain.expect(0).words())
        .contains("baker can run this migration", "till: SELECT on table bakery.shelf")
        .contains("HIGH: table bakery.loaves", "Not run", "cannot run in a transaction");
    assertThat(plain.err()).contains("Reading objects", "Running ", "Comparing");
    assertThat(needs.expect(1).out()).contains("GRANT SELECT ON TABLE bakery.shelf TO till;");
    assertThat(gate.expect(1).err()).contains("1 new finding at or above high");
  }

  @Test
  void itsJsonHasTheAnswerOfWhy() throws IOException {
    JsonNode json =
        cli.run("try", "--as", "stranger", "-f", "json", "--sql", "\nCREATE TABLE bakery.t ()")
            .expect(1)
            .json();

    assertThat(json.at("/format").asText()).isEqualTo("pgintrospect-try");
    assertThat(json.at("/answer/allowed").asBoolean(true)).isFalse();
    assertThat(json.at("/answer/sql"))
        .extracting(JsonNode::asText)
        .containsExactly(
            "GRANT CONNECT ON DATABASE " + db.name() + " TO stranger",
            "GRANT CREATE ON SCHEMA bakery TO stranger");
    assertThat(json.at("/answer/failures/1/line").asInt()).isEqualTo(2);
  }

  @Test
  void badInputIsOneLine() {
    cli.run("try").refused(2, "either files or --sql");
    cli.run("try", "--sql", "-- nothing").refused(2, "no statement");
    cli.run("try", folder).refused(2, "V1__tables.sql");
    cli.run("try", folder.resolve("none.sql")).refused(2, "none.sql");
    cli.run("try", "--sql", "SELECT", "--as", "nobody").refused(2, "no role nobody");
    cli.run("try", "--sql", "SELECT", "--set", "hush").refused(2, "NAME=VALUE");
    cli.run("try", "--sql", "SELECT", "--time-limit", "0").refused(2, "--time-limit");
  }

  @Test
  @Timeout(120)
  void aProcessThatIsKilledCommitsNothing() throws Exception {
    ProcessBuilder builder =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName(),
                "try",
                "--allow-busy",
                "--lock-timeout=60",
                "--sql",
                "INSERT INTO bakery.loaves VALUES (1); COMMIT; SELECT pg_advisory_xact_lock(7); COMMIT")
            .redirectErrorStream(true)
            .redirectOutput(folder.resolve("output").toFile());
    builder.environment().putAll(cli.environment());
    try (Connection other = db.connect()) {
      Sql.execute(other, "SELECT pg_advisory_lock(7)");
      cli.run("try", "--sql", "SELECT").refused(2, "--allow-busy");
      Process process = builder.start();
      try {
        while (Sql.number(other, "SELECT count(*) FROM pg_locks WHERE NOT granted") == 0) {
          assertThat(process.isAlive()).as(Files.readString(folder.resolve("output"))).isTrue();
          LockSupport.parkNanos(Duration.ofMillis(20).toNanos());
        }
      } finally {
        process.destroyForcibly().waitFor();
      }

      Sql.execute(other, "SELECT pg_advisory_unlock(7); BEGIN; LOCK bakery.loaves; COMMIT");

      assertThat(Sql.number(other, "SELECT count(*) FROM bakery.loaves")).isZero();
    }
  }
}
