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
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code needs} as a gate, and what it says of a role that has to start its application. */
@PostgresTest
class NeedsGateTest {
  private static final String HEADER = "{\"format\":\"pgintrospect-recording\",\"version\":2}\n";
  private static final String MAKES_A_TABLE =
      """
      {"type":"owner_work","role":"keeper","command":"CREATE TABLE s.a","source":"shop.Main.main:1"}
      """;

  private static Database db;
  private static Cli cli;

  @TempDir Path folder;

  @BeforeAll
  static void makeTheSchema(Database database) throws SQLException {
    db = database;
    cli = Cli.on(db, "postgres");
    db.execute(
        """
        CREATE SCHEMA s; CREATE SCHEMA unrelated; CREATE TABLE unrelated.t (n int);
        CREATE TABLE s.a (id int GENERATED ALWAYS AS IDENTITY, n int); CREATE TABLE s.b (n int PRIMARY KEY);
        CREATE TABLE s.parts (n int) PARTITION BY LIST (n); CREATE TABLE s.part PARTITION OF s.parts DEFAULT;
        CREATE VIEW s.v AS TABLE s.parts; CREATE SEQUENCE s.invoice;
        CREATE FUNCTION s.f() RETURNS int LANGUAGE sql AS 'SELECT 1';
        """);
  }

  private Path save(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text);
  }

  private static String line(String capacity, String privilege, String table, String source) {
    String[] name = table.split("\\.", -1);
    return """
        {"type":"check","role":"keeper","as":"%s","anyOf":["%s"],"kind":"table","schema":"%s","name":"%s","public":%s,"source":"%s"}
        """
        .formatted(capacity, privilege, name[0], name[1], !name[0].equals("s"), source);
  }

  @Test
  void failsUntilTheServerLetsTheRoleDoItsWork() throws Exception {
    db.execute(
        "CREATE ROLE app LOGIN; GRANT USAGE ON SCHEMA s TO app; GRANT SELECT (id) ON s.a TO app");
    String work = "SELECT count(*) FROM s.a; INSERT INTO s.b VALUES (length('one'))";
    Path file = save("app.sql", work);
    Object[] gate = {"needs", file, "--role", "app", "--fail-on", "denied"};

    assertThat(cli.run(gate).expect(1).words())
        .containsPattern("app lacks: INSERT on table s.b \\S+ line 1 $");
    cli.run("needs", file, "--role", "app").expect(0);
    db.execute("GRANT INSERT (n) ON s.b TO app");
    cli.run(gate).expect(0);
    Sql.execute(db.connectAs("app"), work);
  }

  @Test
  void whatPublicHadWhereItWasRecordedCanBeDeniedHere() throws Exception {
    db.execute("CREATE ROLE late");
    String open = line("login", "SELECT", "s.b", "shop.A.a:1").replace("false", "true");
    Path file = save("a.jsonl", HEADER + open);

    JsonNode json =
        cli.run("needs", file, "--role", "late", "--fail-on", "denied", "-f", "json")
            .expect(1)
            .json();
    assertThat(json.at("/denied/grants/0/privilege").asText()).isEqualTo("SELECT");
    cli.run("needs", file, "--role", "nobody", "--fail-on", "denied").refused(2, "no role nobody");
    cli.run(
            "needs",
            save("b.jsonl", HEADER + open.replace("\"b\"", "\"gone\"")),
            "--fail-on",
            "denied")
        .refused(2, "nothing in this database was used");
  }

  @Test
  void aPackageIsLeftOutButNotWhatOtherCodeNeedsToo() throws Exception {
    String lines =
        line("login", "DELETE", "s.a", "shop.test.Fixtures$1.run:3")
            + line("login", "DELETE", "s.b", "shop.OrdersTest.clear:4")
            + line("login", "DELETE", "s.b", "shop.testing.Orders.cancel:5");
    Path file = save("a.jsonl", HEADER + lines);

    Cli.Result result =
        Cli.offline().run("needs", file, "--exclude-package", "shop.test,*Test,typo").expect(0);
    assertThat(result.words())
        .contains("DELETE on table s.b shop.testing.Orders.cancel:5")
        .doesNotContain("s.a", "version 1");
    assertThat(result.err()).contains("nothing was recorded from typo");
    Path old = save("b.jsonl", HEADER.replace("2", "1") + lines);
    assertThat(
            Cli.offline()
                .run("needs", old, "--exclude-package", "shop.test", "--fail-on", "unanalysed")
                .expect(1)
                .words())
        .contains("version 1 names only the first code");
    Cli.offline().run("needs", file, "--exclude-package", "shop/test").refused(2, "not the name");
  }

  @Test
  void aToolsStartIsGrantedIfItSharesTheLoginAndItsStepsNever() throws Exception {
    String work = line("login", "SELECT", "s.a", "shop.A.a:1");
    String tool =
        line("startup", "UPDATE", "s.b", "liquibase.Lock.take:1")
            + line("migration", "INSERT", "s.b", "liquibase.Step.run:1");

    assertThat(
            Cli.offline()
                .run("needs", save("a.jsonl", HEADER + work + tool), "--role", "app", "-f", "sql")
                .out())
        .contains("GRANT UPDATE ON TABLE s.b TO app");
    Path apart = save("b.jsonl", HEADER + work + tool.replace("keeper", "migrator"));
    assertThat(Cli.offline().run("needs", apart, "--role", "app", "-f", "sql").out())
        .contains("at each start as migrator")
        .doesNotContain("ON TABLE s.b");
  }

  @Test
  void saysWhenItSawOnlyAFirstStart() throws Exception {
    String work = line("login", "SELECT", "s.a", "shop.A.a:1");
    Path first = save("a.jsonl", HEADER + MAKES_A_TABLE + work);
    String restart = "{\"type\":\"restart\",\"role\":\"keeper\",\"source\":\"x\"}\n";

    for (String format : new String[] {"text", "sql", "policy"}) {
      assertThat(Cli.offline().run("needs", first, "-f", format).words())
          .contains("Only a first start");
    }
    assertThat(Cli.offline().run("needs", first, save("b.jsonl", HEADER + work)).words())
        .doesNotContain("first start");
    assertThat(
            Cli.offline()
                .run("needs", save("c.jsonl", HEADER + MAKES_A_TABLE + work + restart))
                .words())
        .doesNotContain("first start");
  }

  @Test
  void listsWhatNothingTouchedInTheSchemasThatWereUsed() throws Exception {
    Path file = save("app.sql", "TABLE s.v; TABLE s.a");

    assertThat(cli.run("needs", file, "--role", "postgres", "-d", db.name()).expect(0).words())
        .contains("What nothing touched table s.b routine s.f() Not analysed");
  }

  @Test
  void namesWhatInformationSchemaHidesAndAPrivilegeThatShowsIt() throws Exception {
    db.execute("CREATE ROLE viewer LOGIN; GRANT USAGE ON SCHEMA s TO viewer");
    Connection viewer = db.connectAs("viewer");
    Map<String, String> looks =
        Map.of(
            "tables", "table_name = 'b'",
            "columns", "table_name = 'b'",
            "table_constraints", "table_name = 'b'",
            "key_column_usage", "table_name = 'b'",
            "sequences", "sequence_name = 'invoice'");
    for (Map.Entry<String, String> look : looks.entrySet()) {
      boolean sequence = look.getKey().equals("sequences");
      String view = "information_schema." + look.getKey();
      String query = "SELECT count(*) FROM " + view + " WHERE " + look.getValue();
      String grant = sequence ? "SELECT ON s.invoice" : "REFERENCES ON s.b";

      assertThat(
              cli.run(
                      "needs",
                      save("app.sql", query + "; TABLE s.a"),
                      "--role",
                      "viewer",
                      "-d",
                      db.name())
                  .words())
          .containsPattern(view + " will hide " + (sequence ? "s.invoice from" : "(s.a, )?s.b, "))
          .contains(sequence ? "SELECT on a sequence keeps" : "REFERENCES on a table keeps");
      assertThat(Sql.number(viewer, query)).isZero();
      db.execute("GRANT " + grant + " TO viewer");
      assertThat(Sql.number(viewer, query)).isPositive();
      db.execute("REVOKE " + grant + " FROM viewer");
    }
  }

  @Test
  void aToolThatListsAllSequencesKeepsSeeingThem() throws Exception {
    Path file =
        save(
            "a.jsonl",
            HEADER
                + line("startup", "SELECT", "information_schema.sequences", "org.hibernate.X.y:1")
                + line("login", "SELECT", "s.a", "shop.A.a:1"));

    assertThat(Cli.offline().run("needs", file, "--role", "app").words())
        .contains("information_schema.sequences hides");
    assertThat(
            cli.run("needs", file, "--role", "app", "-d", db.name(), "-f", "sql").expect(0).out())
        .contains("GRANT SELECT ON SEQUENCE s.invoice TO app")
        .doesNotContain("a_id_seq", "hide");
  }
}
