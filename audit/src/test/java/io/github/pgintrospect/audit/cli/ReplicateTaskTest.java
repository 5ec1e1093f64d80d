package io.github.pgintrospect.audit.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.Task;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresServer;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.postgresql.PGConnection;
import org.postgresql.replication.PGReplicationConnection;
import org.postgresql.replication.PGReplicationStream;

/** Holds {@code why --task replicate} to a real stream, on a server of its own. */
@Timeout(120)
class ReplicateTaskTest {
  private static final String FARM =
      """
      CREATE SCHEMA farm; CREATE ROLE capture LOGIN;
      CREATE TABLE farm.hens (name text NOT NULL UNIQUE);
      CREATE TABLE farm.eggs (name text);
      ALTER TABLE farm.eggs ENABLE ROW LEVEL SECURITY;
      INSERT INTO farm.hens VALUES ('old'); INSERT INTO farm.eggs VALUES ('old');
      """;

  private static PostgresServer server;
  private static int slots;

  @BeforeAll
  static void theFixOfTheServersSettingWorksAfterARestart() throws IOException, SQLException {
    server = PostgresServer.start();
    try (Database db = server.createDatabase()) {
      db.execute(FARM + "CREATE PUBLICATION feed FOR ALL TABLES");
      List<String> fix = why(db, "feed").sql();
      for (String line : fix) {
        db.execute(line);
      }
      boolean restart = fix.contains("ALTER SYSTEM SET wal_level = logical");
      assertThat(captures(db)).isEqualTo(!restart);
      assertThat(why(db, "feed").allowed()).isEqualTo(!restart);
      server.restart();
      assertThat(captures(db)).isTrue();
    }
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  private static Explanation why(Database db, @Nullable String publication) throws SQLException {
    try (Connection connection = db.connect()) {
      return Introspector.of(connection).access().why("capture", new Task.Replicate(publication));
    }
  }

  /** Does what a connector does, while the application changes each table. */
  private static boolean captures(Database db) {
    String slot = "slot_" + ++slots;
    try (Connection plain = db.connectAs("capture");
        Connection streaming =
            db.connectAs(
                "capture",
                "replication=database",
                "assumeMinServerVersion=10",
                "preferQueryMode=simple")) {
      PGReplicationConnection api = streaming.unwrap(PGConnection.class).getReplicationAPI();
      api.createReplicationSlot()
          .logical()
          .withSlotName(slot)
          .withOutputPlugin("pgoutput")
          .withTemporaryOption()
          .make();
      if (Sql.number(plain, "SELECT count(*) FROM pg_publication WHERE pubname = 'feed'") == 0) {
        Sql.execute(plain, "CREATE PUBLICATION feed FOR TABLE farm.hens, farm.eggs");
      }
      if (Sql.number(plain, "SELECT count(name) FROM farm.hens JOIN farm.eggs USING (name)") != 1) {
        return false;
      }
      db.execute(
          "UPDATE farm.hens SET name = '%1$s'; UPDATE farm.eggs SET name = '%1$s'".formatted(slot));
      PGReplicationStream stream =
          api.replicationStream()
              .logical()
              .withSlotName(slot)
              .withSlotOption("proto_version", 1)
              .withSlotOption("publication_names", "feed")
              .start();
      for (int updates = 0; updates < 2; ) {
        ByteBuffer message = stream.read();
        String text = ISO_8859_1.decode(message).toString();
        updates += text.startsWith("U") && text.contains(slot) ? 1 : 0;
      }
      stream.close();
      return true;
    } catch (SQLException e) {
      assertThat(e.getSQLState()).as(e.getMessage()).matches("42501|55000");
      return false;
    }
  }

  @Test
  void withTheFixItStreamsAndWithoutAnyOneLineItDoesNot() throws SQLException {
    try (Database db = server.createDatabase()) {
      String farm = FARM + "REVOKE CONNECT ON DATABASE " + db.name() + " FROM PUBLIC;";
      db.execute(farm);
      List<String> fix = why(db, "feed").sql();
      assertThat(fix)
          .hasSize(9)
          .contains("ALTER TABLE farm.hens REPLICA IDENTITY USING INDEX hens_name_key");

      for (int left = 0; left <= fix.size(); left++) {
        List<String> missing = fix.stream().skip(left).limit(1).toList();
        db.execute(
            "DROP PUBLICATION IF EXISTS feed; DROP SCHEMA farm CASCADE;"
                + "DROP OWNED BY capture; DROP ROLE capture;"
                + farm
                + String.join(";", fix.stream().filter(line -> !missing.contains(line)).toList()));

        assertThat(why(db, "feed").sql()).isEqualTo(missing);
        assertThat(captures(db)).as("without " + missing).isEqualTo(missing.isEmpty());
      }
    }
  }

  @Test
  void anOwnerMakesItsOwnPublicationAndOnlyPublishedTablesCount() throws SQLException {
    try (Database db = server.createDatabase()) {
      db.execute(
          FARM
              + """
              ALTER ROLE capture REPLICATION; GRANT CREATE ON DATABASE %s TO capture;
              ALTER SCHEMA farm OWNER TO capture; ALTER TABLE farm.hens OWNER TO capture;
              ALTER TABLE farm.eggs OWNER TO capture, REPLICA IDENTITY FULL;
              ALTER TABLE farm.hens REPLICA IDENTITY FULL;
              """
                  .formatted(db.name()));
      assertThat(why(db, "feed").allowed()).isTrue();
      assertThat(captures(db)).isTrue();
      db.execute("CREATE TABLE public.private (n int)");
      Cli cli = Cli.on(db, "capture");

      assertThat(cli.run("why", "capture", "--task", "replicate").expect(0).words())
          .startsWith("Yes: capture can replicate database " + db.name());
      assertThat(cli.run("why", "capture", "--task", "dump").expect(1).words())
          .startsWith("No: capture cannot run pg_dump on database " + db.name())
          .endsWith("To allow it GRANT SELECT ON TABLE public.private TO capture; ");
      cli.run("why", "nobody", "--task", "dump").refused(2, "no role nobody");
      cli.run("why", "capture", "--task", "dump", "--publication", "feed")
          .refused(2, "--task replicate");
    }
  }
}
