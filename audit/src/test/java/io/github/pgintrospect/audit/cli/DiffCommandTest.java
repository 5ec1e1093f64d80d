package io.github.pgintrospect.audit.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@PostgresTest
class DiffCommandTest {
  private Cli cli;
  private Path before;

  @BeforeEach
  void save(Database database, @TempDir Path folder) throws Exception {
    cli = Cli.library(database).with("PGUSER", "postgres");
    before = folder.resolve("before.json");
    cli.run("audit", "-o", before).expect(0);
  }

  @Test
  void sequenceThatAdvancesIsNoDriftEvenIntoAFinding(Database database) throws SQLException {
    assertThat(cli.run("diff", before).expect(0).out()).contains("No drift");

    database.execute("SELECT setval('lending.books_id_seq', 2147483000)");
    assertThat(cli.run("diff", before).expect(0).words())
        .contains("No drift", "advanced from 2 to 2,147,483,000", "New findings");
    assertThat(cli.with("PGUSER", "auditor").run("diff", before).expect(0).words())
        .contains("Not compared")
        .doesNotContain("Fixed");

    database.execute("ALTER SEQUENCE lending.members_id_seq INCREMENT 2");
    assertThat(cli.run("diff", before).expect(1).words()).contains("increment was 1, is now 2");
  }

  @Test
  void reportOfTenDaysAgoSaysWhenASequenceRunsOut(Database database) throws Exception {
    String then = "\"takenAt\":\"" + Instant.now().minus(Duration.ofDays(10)) + "\",";
    Files.writeString(before, Files.readString(before).replaceFirst("\"takenAt\":.*", then));
    database.execute("SELECT setval('lending.members_id_seq', 32100)");

    assertThat(cli.run("diff", before).expect(0).words()).contains("runs out in 66 days");
  }

  @Test
  void oneMembershipIsOneCause(Database database) throws Exception {
    database.execute("GRANT clerks TO auditor");
    JsonNode access = cli.run("diff", before, "-f", "json").expect(1).json().get("access");

    assertThat(access.findValuesAsText("cause"))
        .containsExactly("auditor now inherits from clerks");
    assertThat(access.findValuesAsText("name"))
        .containsExactlyInAnyOrder("books", "loans", "members", "titles", "lending");
    cli.run("diff", before, "--role", "ada").expect(0);
  }

  @Test
  void eachKindOfChangeIsNamed(Database database) throws Exception {
    database.execute(
        """
        REVOKE SELECT ON lending.titles FROM readers;
        GRANT UPDATE (fines) ON lending.members TO clerks;
        GRANT SELECT ON lending.members TO PUBLIC;
        REVOKE CREATE ON SCHEMA scratch FROM PUBLIC;
        ALTER TABLE lending.loans OWNER TO bo, DISABLE ROW LEVEL SECURITY;
        ALTER ROLE kiosk CREATEDB;
        DROP ROLE auditor;
        ALTER DEFAULT PRIVILEGES FOR ROLE keeper IN SCHEMA lending GRANT DELETE ON TABLES TO readers
        """);
    Path after = before.resolveSibling("after.json");
    cli.run("audit", "-o", after).expect(0);

    assertThat(Cli.offline().run("diff", before, after).expect(1).words())
        .containsSubsequence(
            "New findings",
            "table lending.members",
            "Access gained",
            "ada, clerks: UPDATE on column lending.members.fines",
            "Access lost",
            "ada, clerks, readers: SELECT on table lending.titles",
            "Fixed findings",
            "public-create schema scratch")
        .contains(
            "every role: SELECT on table lending.members",
            "ownership passed from keeper to bo",
            "role kiosk: gained CREATEDB",
            "role auditor: dropped",
            "lending.loans: lost row security",
            "grant to readers was SELECT, is now SELECT, DELETE");
  }

  @Test
  void copyUnderAnotherNameWithOtherOidsIsNoDrift(Database database) throws Exception {
    try (Database staging = database.server().createDatabase()) {
      staging.execute(
          Files.readString(Cli.resource("library.sql"))
              .replaceAll("CREATE ROLE .*|GRANT clerks TO bo;", ""));
      Cli.on(staging, "postgres").run("diff", before).expect(0);

      staging.execute("REVOKE TEMPORARY ON DATABASE " + staging.name() + " FROM PUBLIC");
      assertThat(Cli.on(staging, "postgres").run("diff", before).expect(1).words())
          .contains("every role: TEMPORARY on database " + staging.name());
    }
  }
}
