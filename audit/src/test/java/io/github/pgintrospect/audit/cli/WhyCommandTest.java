package io.github.pgintrospect.audit.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

@PostgresTest
class WhyCommandTest {
  private static Database db;
  private static Cli cli;

  @BeforeAll
  static void create(Database database) throws SQLException {
    db = database;
    db.execute(
        """
        CREATE ROLE app LOGIN; CREATE ROLE "Night Shift"; CREATE ROLE auditor LOGIN; CREATE ROLE lead LOGIN;
        GRANT "Night Shift" TO lead WITH ADMIN OPTION;
        CREATE TABLE visits (id serial, guest text); CREATE TABLE guests (name text);
        GRANT SELECT ON visits, guests TO PUBLIC; ALTER TABLE guests ENABLE ROW LEVEL SECURITY;
        CREATE POLICY seen ON guests USING (EXISTS (SELECT FROM visits WHERE guest = name))
        """);
    cli = Cli.on(db, "auditor");
  }

  @Test
  void aStatementGetsAStatusAndTheSqlThatMendsIt() throws IOException, SQLException {
    String sql = "INSERT INTO visits (guest) VALUES ($1) RETURNING id";
    List<String> fix = new ArrayList<>();
    cli.run("why", "app", "--sql", sql, "-f", "json")
        .expect(1)
        .json()
        .at("/answer/sql")
        .forEach(line -> fix.add(line.asText()));
    assertThat(cli.run("why", "app", "--sql", sql).words())
        .contains(
            "No: app cannot run this INSERT on table public.visits",
            "Only a superuser can apply the fix. auditor cannot apply it.");

    db.execute(String.join(";", fix));
    assertThat(cli.run("why", "app", "--sql", sql).expect(0).out())
        .startsWith("Yes: app can run this INSERT");
    assertThat(Sql.number(db.connectAs("app"), sql.replace("$1", "'x'"))).isOne();
    cli.run("why", "PUBLIC", "--sql", sql).expect(1);
  }

  @Test
  void whatCannotBeToldIsBadInput() throws IOException {
    cli.run("why", "app", "--sql", "DROP TABLE visits").refused(2, "cannot tell", "DROP");
    cli.run("why", "app", "--sql", "TABLE visits; TABLE guests")
        .refused(2, "cannot tell", "2 statements");
    cli.run("why", "app", "--sql", "SELECT nme FROM guests").refused(2, "cannot tell", "nme");
    cli.run("why", "app", "--sql", "SELECT 'open").refused(2, "cannot tell");
    cli.run("why", "app", "--sql", "LOCK visits IN STRANGE MODE").refused(2, "syntax error");
    cli.run("why", "app", "--sql", "TRUNCATE gone").refused(2, "gone");
    cli.run("why", "nobody", "--sql", "SELECT 1").refused(2, "nobody");
    cli.run("why", "app", "--sql", "SELECT", "1").refused(2, "in quotes");
    Cli.offline()
        .run("why", "app", "--sql", "SELECT 1", "--from", Cli.resource("report-v1.json"))
        .refused(2, "--from");
  }

  @Test
  void ownershipAndRightsOnRolesCanBeAskedAbout() throws IOException {
    assertThat(cli.run("why", "app", "owner", "visits").expect(1).out())
        .contains("ALTER TABLE public.visits OWNER TO app;");
    assertThat(cli.run("who", "owner", "visits").expect(0).words())
        .contains("OWNER on table public.visits: 1 role");
    cli.run("why", "lead", "ADMIN", "role", "Night Shift").expect(0);
    assertThat(cli.run("why", "app", "set", "role", "\"Night Shift\"").expect(1).words())
        .contains("GRANT \"Night Shift\" TO app", "be a superuser or lead");
    assertThat(
            cli.run("who", "MEMBER", "role", "Night Shift", "-f", "json")
                .json()
                .findValuesAsText("role"))
        .containsExactly("Night Shift", "lead", "postgres");
    cli.run("why", "app", "SELECT", "role", "lead").refused(2, "SET, ADMIN, MEMBER or USAGE");
    cli.run("who", "SET", "role", "nobody").refused(2, "nobody");
  }

  @Test
  void theOutputHasNoNoise() {
    assertThat(cli.run("who", "SELECT", "visits").expect(0).out())
        .contains("auditor")
        .doesNotContain("pg_monitor");
    assertThat(cli.run("why", "app", "SELECT", "guests").expect(0).out())
        .contains("\n      FROM public.visits\n")
        .doesNotContain("U+000A");
  }

  @Test
  void aReportOfVersion1SaysWhatItCannotShow() throws IOException {
    assertThat(
            Cli.offline()
                .run(
                    "why",
                    "ada",
                    "INSERT",
                    "lending.members",
                    "--from",
                    Cli.resource("report-v1.json"))
                .expect(0)
                .words())
        .contains(
            "Yes, as far as could be checked",
            "has USAGE on sequence lending.members_id_seq",
            "constraints, triggers");
  }
}
