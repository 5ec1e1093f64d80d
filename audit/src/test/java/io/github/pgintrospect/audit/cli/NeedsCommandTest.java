package io.github.pgintrospect.audit.cli;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresServer;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@PostgresTest
class NeedsCommandTest {
  private static final String HEADER = "{\"format\":\"pgintrospect-recording\",\"version\":1}\n";
  private static final String CHECK =
      """
      {"type":"check","role":"keeper","as":"login","anyOf":["SELECT"],"kind":"column","schema":"s","name":"a","column":"n","source":"Shop.list:3"}
      """;
  private static final String SCHEMA =
      """
      CREATE ROLE app LOGIN; CREATE ROLE other LOGIN; CREATE ROLE team; CREATE SCHEMA s; CREATE SCHEMA spare;
      CREATE TABLE s.a (id serial, n int, secret text); CREATE TABLE s."B;b" (n int, at timestamptz); CREATE TABLE s.c (n int);
      CREATE FUNCTION s.total() RETURNS bigint LANGUAGE sql AS 'SELECT count(*) FROM s.c';
      """;

  @TempDir Path folder;

  private Path save(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text);
  }

  @Test
  void readsSqlAsPeopleSaveItAndItsPolicyKeepsTheRoleSo(Database db) throws Exception {
    db.execute(
        SCHEMA
            + "REVOKE CONNECT ON DATABASE %s FROM PUBLIC; GRANT SELECT ON s.a TO other"
                .formatted(db.name()));
    Path file =
        Files.writeString(
            folder.resolve("app.sql"),
            """
        \\set ON_ERROR_STOP on
        -- the report; monthly
        SET search_path = s;
        INSERT INTO a (n) VALUES (:n::int) RETURNING id;
        SELECT total() \\gset
        COPY "B;b" (n) FROM stdin;
        1 it's; DROP
        \\.
        CREATE TABLE s.d (n int);
        SELECT * FROM nowhere;
        \\copy c from 'rows to load.csv'
        \\copy "B;b" (n) from stdin
        2
        \\.
        BEGIN; SET LOCAL search_path = spare; COMMIT WORK;
        UPDATE a SET n = ? WHERE id = ANY (ARRAY[:first, :second])
        """
                .replace("\n", "\r\n"),
            UTF_16);
    Cli cli = Cli.on(db, "postgres");

    assertThat(cli.run("needs", file, "--role", "app").expect(0).words())
        .contains(
            "USAGE on sequence s.a_id_seq",
            "line 4, for the default of s.a.id",
            "CREATE TABLE s.d",
            "\"nowhere\" does not exist",
            "line 10",
            "may need more");
    String script =
        cli.run("needs", file, "--role", "app", "--columns", "-f", "sql").expect(0).out();
    assertThat(script)
        .contains(
            "GRANT SELECT (id) ON TABLE s.a TO app;",
            "GRANT INSERT (n), UPDATE (n) ON TABLE s.a TO app;",
            "GRANT SELECT (n), INSERT (n) ON TABLE s.c TO app;",
            "nowhere",
            "may need more");
    db.execute(script);
    Connection app = db.connectAs("app");
    Sql.execute(
        app,
        "INSERT INTO s.a (n) VALUES (1) RETURNING id; SELECT s.total(); INSERT INTO s.\"B;b\" (n) VALUES (1)");
    assertThatThrownBy(() -> Sql.execute(app, "SELECT secret FROM s.a"))
        .hasMessageContaining("permission denied");

    Path policy = folder.resolve("app.yaml");
    cli.run("needs", file, "--role", "app", "--columns", "-o", policy).expect(0);
    cli.run("check", policy).expect(0);
    db.execute("GRANT DELETE ON s.a TO app");
    assertThat(cli.run("check", policy).expect(1).out()).contains("DELETE");
  }

  @Test
  void unusedTakesFromTheRoleAloneAndLeavesItsWorkWorking(Database db) throws Exception {
    db.execute(
        SCHEMA
            + """
        GRANT team TO app, other; GRANT USAGE ON SCHEMA s, spare TO team; GRANT ALL ON s.a TO team;
        GRANT SELECT, DELETE ON s.c TO app; GRANT UPDATE ON s.a_id_seq TO app;
        """);
    String work = "INSERT INTO s.a (n) VALUES (1); SELECT n FROM s.c";
    Path file = save("app.sql", work);
    Cli cli = Cli.on(db, "postgres");

    assertThat(cli.run("needs", file, "--role", "app", "--unused").expect(0).words())
        .contains(
            "DELETE on table s.c granted by postgres",
            "USAGE on schema spare member of team",
            "may need more")
        .doesNotContain("on sequence");
    assertThat(cli.run("needs", file, "--role", "team", "--unused", "-f", "sql").expect(0).out())
        .doesNotContain("REVOKE")
        .contains("other");
    db.execute(
        cli.run("needs", file, "--role", "app", "--unused", "--columns", "-f", "sql")
            .expect(0)
            .out());

    Connection app = db.connectAs("app");
    Sql.execute(app, work);
    for (String refused :
        List.of("DELETE FROM s.c", "TABLE s.a", "INSERT INTO s.a (secret) VALUES ('')")) {
      assertThatThrownBy(() -> Sql.execute(app, refused)).hasMessageContaining("permission denied");
    }
    Sql.execute(db.connectAs("other"), "DELETE FROM s.a");
    assertThat(
            cli.run("needs", file, "--role", "app", "--unused", "--columns", "-f", "json")
                .json()
                .get("sql"))
        .allMatch(line -> line.asText().startsWith("--"));
    cli.run("needs", save("empty.jsonl", HEADER), "--role", "app", "--unused")
        .refused(2, "nothing in this database was used");
  }

  @Test
  void readsTheServersStatistics(Database shared) throws Exception {
    Cli.on(shared, "postgres")
        .run("needs", "--pg-stat-statements", "--role", "postgres")
        .refused(3, "CREATE EXTENSION");
    try (PostgresServer server = PostgresServer.start()) {
      Database db = server.createDatabase();
      db.execute("ALTER SYSTEM SET shared_preload_libraries = pg_stat_statements");
      server.restart();
      db.execute(
          SCHEMA
              + "CREATE EXTENSION pg_stat_statements SCHEMA spare; GRANT USAGE ON SCHEMA s, spare TO app, other; GRANT ALL ON ALL TABLES IN SCHEMA s TO app");
      Sql.execute(
          db.connectAs("app"),
          "DELETE FROM s.\"B;b\" WHERE at < now() - interval '1 day' AND extract(year FROM at) > 5; SELECT 1 FROM s.c");

      assertThat(
              Cli.on(db, "postgres")
                  .run("needs", "--pg-stat-statements", "--role", "app", "-f", "json")
                  .expect(0)
                  .json()
                  .get("sql"))
          .extracting(line -> line.asText())
          .containsExactly(
              "GRANT USAGE ON SCHEMA s TO app",
              "GRANT SELECT, DELETE ON TABLE s.\"B;b\" TO app",
              "GRANT SELECT ON TABLE s.c TO app");
      Cli.on(db, "other")
          .run("needs", "--pg-stat-statements", "--role", "app")
          .refused(3, "pg_read_all_stats");
    }
  }

  @Test
  void aRecordingNeedsNoDatabaseAndItsNamesStayText() throws Exception {
    Path file =
        save(
            "a.jsonl",
            HEADER
                + CHECK.replace("\"a\"", "\"a\\nDROP TABLE x\"")
                + """
        {"type":"row_security","role":"keeper","kind":"table","schema":"s","name":"g","command":"SELECT","admitted":[],"source":"x"}
        {"type":"unanalysed","role":"keeper","what":"odd\\nDROP TABLE y","source":"x"}
        """);
    for (String format : List.of("text", "markdown", "json", "sql", "policy")) {
      Cli.Result result = Cli.offline().run("needs", file, "--role", "app", "-f", format).expect(0);
      assertThat(result.words())
          .contains(
              "may need more",
              "odd",
              format.equals("json") ? "rowSecurity" : "no policy admits a row");
      assertThat(result.out()).doesNotContain("\nDROP");
    }
    Path two = save("b.jsonl", HEADER + CHECK.replace("keeper", "reporter"));
    Cli.offline()
        .run("needs", file, two, "--role", "app")
        .refused(2, "keeper, reporter", "--recorded-as");
    assertThat(
            Cli.offline()
                .run("needs", file, two, "--role", "app", "--recorded-as", "reporter")
                .out())
        .contains("GRANT SELECT ON TABLE s.a TO app;");
  }

  @Test
  void aDamagedRecordingIsRefusedWithItsLine() throws Exception {
    Map<String, String> damage =
        Map.of(
            HEADER + "{\"type\":\n" + CHECK,
            ":2: damaged line",
            HEADER + CHECK + CHECK.replace("SELECT", "ALL; --"),
            ":3: damaged line",
            HEADER + CHECK.replace("\"column\":", "\"columns\":"),
            ":2: damaged line",
            HEADER + "[".repeat(70_000) + "\n",
            "limit",
            HEADER.replace("1", "3"),
            "version 3",
            CHECK,
            ":1: not a recording",
            "",
            "empty");
    for (Map.Entry<String, String> each : damage.entrySet()) {
      Cli.offline().run("needs", save("bad.jsonl", each.getKey())).refused(2, each.getValue());
    }
  }
}
