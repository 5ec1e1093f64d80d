package io.github.pgintrospect.audit.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.Access;
import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.audit.drift.Drift;
import io.github.pgintrospect.audit.report.SavedReport;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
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

  @Test
  void whatOneSideCouldNotReadIsNeverAChange(Database database) throws Exception {
    database.execute(
        """
        CREATE FUNCTION public.waive() RETURNS int LANGUAGE sql SECURITY DEFINER AS 'SELECT 1';
        CREATE DOMAIN lending.isbn AS text;
        CREATE POLICY anything ON lending.loans USING (true);
        CREATE VIEW lending.all_loans AS TABLE lending.loans;
        GRANT SELECT ON lending.all_loans TO clerks;
        GRANT SELECT (fines) ON lending.members TO PUBLIC;
        GRANT SELECT ON pg_authid TO kiosk;
        ALTER ROLE kiosk CREATEROLE;
        ALTER ROLE kiosk SET search_path = scratch;
        SELECT lo_create(7)
        """);
    cli.run("audit", "-o", before).expect(0);
    Path blind = before.resolveSibling("blind.json");
    for (String catalogs :
        List.of(
            "pg_proc, pg_type, pg_language, pg_largeobject_metadata, pg_tablespace",
            "pg_policy, pg_default_acl, pg_db_role_setting, pg_init_privs",
            "pg_depend, pg_attribute")) {
      database.execute("REVOKE SELECT ON " + catalogs + " FROM PUBLIC");
      cli.with("PGUSER", "auditor").run("audit", "-o", blind).expect(0);
      database.execute("GRANT SELECT ON " + catalogs + " TO PUBLIC");
      for (List<Path> files : List.of(List.of(before, blind), List.of(blind, before))) {
        assertThat(cli.run("diff", files.get(0), files.get(1)).expect(0).words())
            .contains("No drift", "Not compared")
            .doesNotContain("Fixed findings", "New findings");
      }
    }
    database.execute("REVOKE CREATE ON SCHEMA scratch FROM PUBLIC");
    assertThat(cli.run("diff", blind).expect(1).words())
        .containsSubsequence("Fixed findings", "public-create schema scratch");
  }

  @Test
  void whatOneSideWasNotAskedToReadIsNeverAChange(Database database) throws Exception {
    try (Connection connection = database.connect()) {
      Access access = Introspector.of(connection).access();
      SnapshotOptions usual = SnapshotOptions.defaults();
      Snapshot most =
          access.snapshot(usual.withAllSystemObjects(true).withDataCheck(AccessFilter.DEFAULT));
      Snapshot least = access.snapshot(usual.withSequenceDetails(false).withStructure(false));
      AccessFilter all = AccessFilter.DEFAULT.withSystem(true);
      for (Drift drift :
          List.of(Drift.between(most, least, all), Drift.between(least, most, all))) {
        assertThat(drift.drifted()).isFalse();
        assertThat(drift.newFindings()).isEmpty();
        assertThat(drift.fixedFindings()).isEmpty();
        assertThat(drift.gaps())
            .extracting(Gap::kind)
            .contains(Gap.Kind.SYSTEM_OBJECTS, Gap.Kind.SEQUENCE_DEFINITIONS);
      }
    }
  }

  @Test
  void aNewVersionOfAnExtensionIsOneLineThatHidesNoGrantOfOurs(Database database) throws Exception {
    database.execute(
        "CREATE EXTENSION hstore VERSION '1.4'; CREATE EXTENSION pg_buffercache VERSION '1.2'");
    cli.run("audit", "-o", before).expect(0);
    database.execute("ALTER EXTENSION hstore UPDATE; ALTER EXTENSION pg_buffercache UPDATE");

    JsonNode drift = cli.run("diff", before, "-f", "json").expect(1).json();
    assertThat(drift.get("access")).isEmpty();
    assertThat(drift.get("changes").findValuesAsText("subject"))
        .containsExactly("extension hstore", "extension pg_buffercache");
    assertThat(drift.at("/changes/0/description").asText())
        .startsWith("version 1.4 is now 1.")
        .contains("created");

    database.execute("GRANT SELECT ON pg_buffercache TO kiosk");
    assertThat(cli.run("diff", before).expect(1).words())
        .contains("kiosk: SELECT on table public.pg_buffercache");
  }

  @Test
  void aStoredSettingIsDriftOnlyWhereBothSidesKnowIt(Database database) throws Exception {
    database.execute(
        "ALTER ROLE ada SET role = clerks; ALTER ROLE kiosk SET default_transaction_read_only = on");
    assertThat(cli.run("diff", before).expect(1).words())
        .contains(
            "role ada: gained role at login (clerks)",
            "role kiosk: gained default_transaction_read_only");

    Files.writeString(before, Files.readString(before).replaceAll(",\"settings\":\\{[^}]*}", ""));
    assertThat(cli.run("diff", before).expect(0).words())
        .contains("Not compared", "stored settings");
  }

  @Test
  void aPolicyBehindALockIsNoChange(Database database) throws Exception {
    database.execute("CREATE POLICY anything ON lending.loans USING (true)");
    cli.run("audit", "-o", before).expect(0);
    Connection migration = database.connect();
    migration.setAutoCommit(false);
    Sql.execute(migration, "LOCK lending.loans");
    Snapshot partial =
        Introspector.of(database.connect())
            .access()
            .snapshot(SnapshotOptions.defaults().withLockTimeout(Duration.ofMillis(50)));
    Snapshot whole = SavedReport.read(before).snapshot();

    for (Drift drift : List.of(Drift.between(whole, partial), Drift.between(partial, whole))) {
      assertThat(drift.drifted()).isFalse();
      assertThat(drift.newFindings()).isEmpty();
      assertThat(drift.fixedFindings()).isEmpty();
      assertThat(drift.gaps()).extracting(Gap::kind).contains(Gap.Kind.POLICY_EXPRESSION);
    }
  }

  @Test
  void aLargeObjectPastTheLimitIsNotDropped(Database database) throws Exception {
    database.execute("SELECT lo_create(900000)");
    cli.run("audit", "-o", before).expect(0);
    database.execute("SELECT count(lo_create(n::oid)) FROM generate_series(1, 10001) n");

    assertThat(cli.run("diff", before, "-f", "json").expect(1).out())
        .contains("large object 10000", "LARGE_OBJECTS")
        .doesNotContain("900000");
  }
}
