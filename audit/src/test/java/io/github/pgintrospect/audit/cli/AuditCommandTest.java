package io.github.pgintrospect.audit.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.audit.Acceptance;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.SavedReport;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@PostgresTest
class AuditCommandTest {
  private static Cli cli;
  @TempDir Path folder;

  @BeforeAll
  static void load(Database database) throws Exception {
    cli = Cli.library(database);
    database.execute(
        """
        CREATE SCHEMA twin AUTHORIZATION keeper;
        CREATE TABLE twin.titles ();
        ALTER TABLE twin.titles OWNER TO keeper;
        GRANT SELECT ON twin.titles TO readers
        """);
  }

  static List<List<String>> rows(String csv) {
    return CsvReader.builder().ofCsvRecord(csv).stream().map(CsvRecord::getFields).toList();
  }

  @Test
  void csvHasARowWhereverTheServerSaysYes(Database database) throws Exception {
    List<List<String>> rows =
        rows(
            cli.run("audit", "--format", "csv", "--schema", "lending", "--schema", "twin")
                .expect(0)
                .out());
    List<String> expected =
        Sql.column(
            database.connect(),
            """
        SELECT concat_ws(' ', r, n.nspname, c.relname, p, has_table_privilege(r, c.oid, p || ' WITH GRANT OPTION')::text)
        FROM (SELECT rolname FROM pg_roles WHERE NOT rolsuper AND rolname !~ '^pg_'
              UNION SELECT 'public') roles (r),
             pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace,
             (SELECT privilege_type FROM aclexplode(acldefault('r', 10))) privileges (p)
        WHERE n.nspname IN ('lending', 'twin') AND c.relkind IN ('r', 'v') AND has_table_privilege(r, c.oid, p)
        """);

    assertThat(String.join(",", rows.get(0)))
        .isEqualTo("role,object_type,schema,name,column,privilege,grantable,via,blocked_by");
    assertThat(
            rows.stream()
                .filter(row -> row.get(1).equals("table"))
                .map(
                    row ->
                        String.join(
                            " ", row.get(0), row.get(2), row.get(3), row.get(5), row.get(6))))
        .isNotEmpty()
        .containsExactlyInAnyOrderElementsOf(expected);
    assertThat(rows.stream().map(row -> String.join("|", row)))
        .contains(
            "ada|table|lending|titles||SELECT|false|member of clerks > readers: granted by keeper|",
            "ada|table|twin|titles||SELECT|false|member of clerks > readers: granted by keeper|no schema USAGE",
            "kiosk|table|lending|books||SELECT|true|granted by keeper|no schema USAGE",
            "readers|column|lending|members|name|SELECT|false|granted on the column by keeper|",
            "public|routine|lending|renew(integer)||EXECUTE|false|granted to PUBLIC by keeper|no schema USAGE")
        .noneMatch(row -> row.startsWith("ada|column"));
  }

  @Test
  void csvGivesEachRowItsOwnPaths(Database database) throws Exception {
    Report report =
        Audit.defaults()
            .withFilter(AccessFilter.DEFAULT.withSchemas("lending", "twin", "information_schema"))
            .run(database.connect());
    StringWriter csv = new StringWriter();
    ReportFormat.CSV.write(report, csv);

    assertThat(rows(csv.toString()).stream().skip(1).map(row -> row.get(7)))
        .containsExactlyElementsOf(
            report
                .permissions()
                .map(
                    row ->
                        report.model().paths(row).stream()
                            .map(AccessPath::toString)
                            .collect(Collectors.joining("; ")))
                .toList());
  }

  @Test
  void textLeadsWithTheWorstFindingAndSaysWhatWasNotSeen() {
    Cli.Result result = cli.run("audit").expect(0);

    assertThat(result.err()).isEmpty();
    assertThat(result.out())
        .doesNotContain("\033")
        .containsSubsequence(
            "open findings",
            "HIGH: schema scratch",
            "REVOKE CREATE ON SCHEMA scratch FROM PUBLIC;",
            "Not checked",
            "sequence position",
            "Superusers, who can do everything: postgres",
            "bo (login)",
            "can SET ROLE to clerks",
            "readers gets SELECT on future tables");
  }

  @Test
  void terminalGetsProgressColourAndItsOwnWidth() {
    Cli.Result colored = cli.onTerminal().run("audit");
    Cli.Result plain = cli.onTerminal().with("NO_COLOR", "1").run("audit");

    assertThat(colored.out()).contains("\033[1;31mHIGH");
    assertThat(colored.err())
        .contains("\rConnecting to auditor@", "\rApplying the rules")
        .endsWith(" \r")
        .doesNotContain("\n");
    assertThat(plain.out()).doesNotContain("\033");
    assertThat(
            plain
                .out()
                .lines()
                .filter(line -> !line.endsWith(";") && !line.strip().startsWith("--")))
        .allMatch(line -> line.length() <= 60);
  }

  @Test
  void findingsFailOnlyWhenAskedAndUntilAccepted() throws IOException {
    Path policy =
        Files.writeString(
            folder.resolve("policy.yaml"),
            """
        accepted:
          - {id: public-create, object: schema scratch, reason: emptied every night}
          - {id: public-create, object: lending, reason: long gone}
        """);

    assertThat(cli.run("audit", "-f", "csv", "--fail-on", "high").expect(1).err())
        .contains("1 open finding at or above high");
    Cli.Result accepted = cli.run("audit", "--fail-on", "HIGH", "--policy", policy).expect(0);
    assertThat(accepted.words())
        .contains("1 accepted", "public-create schema scratch: emptied every night");
    assertThat(accepted.err()).hasLineCount(1).contains("policy.yaml:3: accepted, but not found");
    cli.run("audit", "--fail-on", "medium", "--policy", policy).expect(1);
  }

  @Test
  void filtersNarrowAndOneThatMatchesNothingIsAnError() {
    List<List<String>> rows =
        rows(
            cli.run(
                    "audit",
                    "-f",
                    "csv",
                    "--role",
                    "k*",
                    "--exclude-role",
                    "keeper",
                    "--schema",
                    "*",
                    "--exclude-schema",
                    "scratch")
                .out());

    assertThat(rows.stream().skip(1).map(row -> row.get(0) + " " + row.get(3)))
        .containsExactlyInAnyOrder("kiosk books", "kiosk public", "kiosk renew(integer)");
    cli.run("audit", "-f", "csv", "--schema", "lendign").refused(2, "lendign");
    cli.run("audit", "--exclude-role", "nobody").refused(2, "nobody");
  }

  @Test
  void twoJsonReportsDifferOnlyInTheirTimeStamp() {
    String first = cli.run("audit", "-f", "json").out();
    String second = cli.run("audit", "-f", "json").out();

    assertThat(first).isNotEqualTo(second);
    assertThat(first.replaceFirst("\"takenAt\":.*", ""))
        .isEqualTo(second.replaceFirst("\"takenAt\":.*", ""));
  }

  @Test
  void savedReportGivesWhatTheDatabaseGave(Database database) throws Exception {
    Report live =
        Audit.defaults()
            .withDataCheck(true)
            .withFilter(AccessFilter.DEFAULT.withoutRoles("bo"))
            .run(database.connect())
            .accepting(List.of(new Acceptance("public-create", "scratch", "emptied every night")));
    Path saved = folder.resolve("saved.json");
    ReportFormat.JSON.write(live, saved);

    assertThat(SavedReport.read(saved).snapshot()).isEqualTo(live.snapshot());
    for (ReportFormat format : ReportFormat.values()) {
      StringWriter expected = new StringWriter();
      format.write(live, expected);
      assertThat(Cli.offline().run("audit", "--from", saved, "--format", format).out())
          .as(format.name())
          .isEqualTo(expected.toString());
    }
    Cli.offline()
        .run("audit", "--from", saved, "--include-system")
        .refused(2, "lacks system objects");
  }

  @Test
  void extensionChoosesTheFormatAndAFailedRunKeepsTheFile() throws IOException {
    Path file = folder.resolve("report.md");
    assertThat(cli.run("audit", "-o", file).expect(0).out()).isEmpty();
    String written = Files.readString(file);

    assertThat(written).contains("### Who can do what");
    cli.run("audit", "-o", file, "--role", "nobody").expect(2);
    Cli.offline().run("audit", "-o", file).expect(3);
    assertThat(file).hasContent(written);
    assertThat(folder.toFile().list()).containsExactly("report.md");
  }

  @Test
  void sarifNamesEachFindingByItsIdentity() throws IOException {
    JsonNode log = cli.run("audit", "-f", "sarif").json();
    JsonNode run = log.at("/runs/0");

    assertThat(log.get("version").asText()).isEqualTo("2.1.0");
    assertThat(run.get("results"))
        .isNotEmpty()
        .allSatisfy(
            result ->
                assertThat(run.at("/tool/driver/rules/" + result.get("ruleIndex") + "/id"))
                    .isEqualTo(result.get("ruleId")));
    assertThat(run.at("/results/0/level").asText()).isEqualTo("error");
    // The SHA-256 of "public-create schema scratch". A dashboard's history hangs on it.
    assertThat(run.at("/results/0/fingerprints/finding~1v1").asText())
        .isEqualTo("6c6c8e797dfaea63d631dada6a82a5d38c48214c9f466c402d2d8d1dd60e92cf");
    assertThat(run.at("/invocations/0/toolExecutionNotifications").toString())
        .contains("sequence position");
  }

  @Test
  void whySaysYesWithThePathsAndNoWithWhatIsMissing() throws IOException {
    assertThat(cli.run("why", "ada", "select", "lending.loans").expect(0).words())
        .startsWith("Yes: ada can use SELECT on table lending.loans")
        .contains("member of clerks: granted by keeper", "policy own USING");
    assertThat(cli.run("why", "ada", "INSERT", "members").expect(1).words())
        .contains(
            "lacks USAGE on sequence lending.members_id_seq",
            "GRANT USAGE ON SEQUENCE lending.members_id_seq TO ada;");
    assertThat(
            cli.run("why", "bo", "SELECT", "lending.books", "-f", "json")
                .expect(1)
                .json()
                .at("/answer/afterSetRole/0/roles")
                .toString())
        .isEqualTo("[\"bo\",\"clerks\"]");
    cli.run("why", "PUBLIC", "CREATE", "schema", "scratch").expect(0);
    cli.run("why", "kiosk", "EXECUTE", "lower(text)").expect(0);
    cli.run("why", "ada", "SELECT", "lending.books.title").expect(0);
  }

  @Test
  void questionAboutWhatDoesNotExistIsNeverAnswered() {
    cli.run("why", "nobody", "SELECT", "lending.books").refused(2, "nobody");
    cli.run("why", "ada", "SELECT", "lending.nothing").refused(2, "nothing");
    cli.run("why", "ada", "SELECT", "lending.books.titel").refused(2, "lending.books.titel");
    cli.run("who", "READ", "lending.books").refused(2, "READ");
  }

  @Test
  void whoListsTheServersHoldersAndThoseThatNeedSetRole(Database database) throws Exception {
    assertThat(
            cli.run("who", "SELECT", "lending.books", "-f", "json")
                .json()
                .get("holders")
                .findValuesAsText("role"))
        .containsExactlyInAnyOrderElementsOf(
            Sql.column(
                database.connect(),
                "SELECT rolname FROM pg_roles WHERE has_table_privilege(oid, 'lending.books', 'SELECT')"));
    assertThat(cli.run("who", "select", "lending.books").expect(0).words())
        .contains(
            "kiosk yes granted by keeper; may grant (unusable: no schema USAGE)",
            "After SET ROLE - bo as clerks");
  }

  @Test
  void sequencesComeFullestFirstAndUnknownIsNotZero(Database database) throws Exception {
    Cli owner = Cli.on(database, "postgres");
    database.execute("CREATE TABLE twin.late (id serial); INSERT INTO twin.late VALUES (7)");

    assertThat(cli.run("sequences", "--schema", "lending").expect(0).words())
        .contains("2 positions unknown", "lending.members_id_seq ? ? ? not permitted");
    assertThat(owner.run("sequences", "--fail-on", "high").expect(1).words())
        .contains("Note lending.members_id_seq 97.6% 32,000 767")
        .doesNotContain("BEHIND");
    assertThat(owner.run("sequences", "--check-data").expect(0).words())
        .containsSubsequence(
            "twin.late_id_seq",
            "BEHIND its column, which holds 7",
            "lending.members_id_seq",
            "setval");
    assertThat(owner.run("sequences", "-f", "json").json().at("/sequences/0/remaining").textValue())
        .isEqualTo("767");
    database.execute("DROP TABLE twin.late");
  }

  @Test
  void sequencesNameTheForeignKeyAndTakeAColumnAsAnOption(Database database) throws Exception {
    Cli owner = Cli.on(database, "postgres");
    database.execute(
        """
        CREATE SEQUENCE twin."a=b" START 32767; CREATE TABLE twin.shelf (id int8 PRIMARY KEY);
        CREATE TABLE twin.label (shelf int2 REFERENCES twin.shelf)
        """);
    try {
      assertThat(owner.run("sequences", "--schema", "twin", "--fail-on", "low").expect(0).words())
          .containsSubsequence("Not checked", "no column is known", "twin.\"a=b\"");
      String option = "--sequence-column=twin.\"a=b\"=twin.shelf.id";
      assertThat(
              owner
                  .run("sequences", "--schema", "twin", option, "--fail-on", "high")
                  .expect(1)
                  .words())
          .contains(
              "assumed to fill twin.shelf.id",
              "limited by the smallint foreign key twin.label.shelf");
      owner.run("audit", "--sequence-column", "shelf").refused(2, "SEQUENCE=TABLE.COLUMN");
      assertThat(owner.run("audit", "--sequence-column", "s=twin.shelf.no").expect(2).err())
          .hasLineCount(1)
          .contains("Cannot match s with twin.shelf.no");
    } finally {
      database.execute("DROP TABLE twin.label, twin.shelf; DROP SEQUENCE twin.\"a=b\"");
    }
  }
}
