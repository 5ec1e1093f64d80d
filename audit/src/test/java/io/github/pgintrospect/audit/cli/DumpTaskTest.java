package io.github.pgintrospect.audit.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.io.IOException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Holds {@code why --task dump} to the real pg_dump, or to that of {@code -Dpg_dump=PROGRAM}. */
@PostgresTest
@Tag("clients")
@Tag("pg_dump")
class DumpTaskTest {
  private static final String PG_DUMP = System.getProperty("pg_dump", "pg_dump");

  private static final String ARCHIVE =
      """
      CREATE SCHEMA archive; CREATE SCHEMA "Only Views"; CREATE SCHEMA counters;
      CREATE TABLE archive.letters (id serial, body text);
      CREATE TABLE archive."Odd Name" (id int GENERATED ALWAYS AS IDENTITY);
      CREATE TABLE archive.years (n int) PARTITION BY RANGE (n);
      CREATE TABLE archive.all_years PARTITION OF archive.years DEFAULT;
      CREATE UNLOGGED TABLE public.drafts (n int);
      CREATE TABLE archive.sealed (n int);
      ALTER TABLE archive.sealed ENABLE ROW LEVEL SECURITY;
      CREATE POLICY everyone ON archive.sealed USING (true);
      CREATE VIEW "Only Views".recent AS TABLE archive.letters;
      CREATE MATERIALIZED VIEW "Only Views".total AS SELECT count(*) FROM archive.letters;
      CREATE SEQUENCE counters.visits;
      SELECT nextval('counters.visits'), nextval('archive.letters_id_seq'), nextval('archive."Odd Name_id_seq"');
      CREATE FOREIGN DATA WRAPPER remote; CREATE SERVER elsewhere FOREIGN DATA WRAPPER remote;
      CREATE FOREIGN TABLE archive.far (n int) SERVER elsewhere;
      CREATE EXTENSION citext;
      CREATE TABLE public.of_extension (n int); ALTER EXTENSION citext ADD TABLE public.of_extension;
      CREATE TABLE public.configured (n int); ALTER EXTENSION citext ADD TABLE public.configured;
      UPDATE pg_extension SET extconfig = ARRAY['public.configured'::regclass::oid], extcondition = '{""}'
        WHERE extname = 'citext';
      SELECT lo_from_bytea(5001, 'a'), lo_from_bytea(5002, 'b');
      GRANT SELECT ON LARGE OBJECT 5002 TO PUBLIC;
      CREATE ROLE readers; GRANT SELECT (id, body) ON archive.letters TO readers;
      GRANT INSERT ON archive.years TO readers;
      """;

  private record Run(int status, String output) {}

  @BeforeEach
  void pgDumpIsNewEnoughForTheServer(Database db) throws Exception {
    String version = run(List.of(PG_DUMP, "--version")).output;
    assertThat(Integer.parseInt(version.replaceFirst("(?s)\\D*(\\d+).*", "$1")))
        .as("pg_dump's version; name a newer one with -Dpg_dump, or use an older server")
        .isGreaterThanOrEqualTo(db.major());
    db.execute(ARCHIVE + "REVOKE CONNECT ON DATABASE " + db.name() + " FROM PUBLIC");
  }

  private static Run run(List<String> command) throws IOException, InterruptedException {
    ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
    builder.environment().keySet().removeIf(name -> name.startsWith("PG"));
    Process process = builder.start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    return new Run(process.waitFor(), output);
  }

  private static Run dump(Database db, String role) throws IOException, InterruptedException {
    return run(
        List.of(
            PG_DUMP,
            "-w",
            "-h",
            "127.0.0.1",
            "-p",
            "" + db.server().port(),
            "-U",
            role,
            db.name()));
  }

  private static List<String> texts(Cli.Result result, String key) throws IOException {
    List<String> texts = new ArrayList<>();
    for (JsonNode each : result.json().at("/answer/" + key)) {
      texts.add(each.asText());
    }
    return texts;
  }

  private static Cli.Result ask(Database db) {
    return Cli.on(db, "postgres").run("why", "backup", "--task", "dump", "-f", "json");
  }

  private static void makeBackup(Database db, List<String> fix) throws SQLException {
    db.execute("CREATE ROLE backup IN ROLE readers; " + String.join("; ", fix));
  }

  private static void dropBackup(Database db) throws SQLException {
    db.execute("DROP OWNED BY backup; DROP ROLE backup");
  }

  @Test
  void withTheFixItDumpsAllAndWithoutAnyOneLineItFails(Database db) throws Exception {
    makeBackup(db, List.of());
    List<String> fix = texts(ask(db).expect(1), "sql");
    dropBackup(db);

    for (String line : fix) {
      makeBackup(db, fix.stream().filter(other -> !other.equals(line)).toList());
      assertThat(dump(db, "backup").status).as("without " + line).isNotZero();
      assertThat(texts(ask(db).expect(1), "sql")).containsExactly(line);
      dropBackup(db);
    }

    makeBackup(db, fix);
    ask(db).expect(0);
    assertDumpsAll(db);
  }

  private static void assertDumpsAll(Database db) throws IOException, InterruptedException {
    Run own = dump(db, "backup");
    String keys = "(?m)^\\\\(un)?restrict .*";
    assertThat(own.status).as(own.output).isZero();
    assertThat(own.output.replaceAll(keys, ""))
        .isEqualTo(dump(db, "postgres").output.replaceAll(keys, ""));
  }

  @Test
  void theShortWayLeavesWhatItIsSaidToLeaveAndManyLargeObjectsTakeOneLine(Database db)
      throws Exception {
    db.execute("SELECT lo_create(0) FROM generate_series(1, 200)");
    makeBackup(db, List.of());
    List<String> offers =
        texts(ask(db), "notes").stream().filter(note -> note.contains("pg_read_all_data")).toList();
    assertThat(offers).hasSize(db.major() >= 14 ? 1 : 0);
    for (String offer : offers) {
      db.execute(offer.replaceFirst("The short way is (.*?)\\. .*", "$1"));
      assertThat(offer).endsWith("It does not cover CONNECT, large objects or row security.");
      assertThat(texts(ask(db), "sql"))
          .extracting(line -> line.replaceFirst(".*(LOGIN|CONNECT|BYPASSRLS|LARGE OBJECT).*", "$1"))
          .containsExactly("LOGIN", "CONNECT", "BYPASSRLS", "LARGE OBJECT");
    }

    db.execute(String.join("; ", texts(ask(db), "sql")));

    assertDumpsAll(db);
  }
}
