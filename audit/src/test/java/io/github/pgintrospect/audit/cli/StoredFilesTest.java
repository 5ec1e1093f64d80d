package io.github.pgintrospect.audit.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.GrantSql;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.Acceptance;
import io.github.pgintrospect.audit.needs.Needs;
import io.github.pgintrospect.audit.policy.Policy;
import io.github.pgintrospect.audit.report.SavedReport;
import io.github.pgintrospect.privilege.ColumnPrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.SequencePrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The fixtures stand for files that users keep from releases 0.1.0 and 0.2.0. They never change.
 */
class StoredFilesTest {
  private static final Path REPORT = Cli.resource("report-v1.json");
  private static final Path POLICY = Cli.resource("policy-v1.yaml");
  private static final Path REPORT_2 = Cli.resource("report-v2.json");
  private static final Path POLICY_2 = Cli.resource("policy-v2.yaml");
  private static final Path RECORDING = Cli.resource("recording-v1.jsonl");

  @TempDir Path folder;

  private Path file(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text);
  }

  private Cli.Result check(String policy) throws IOException {
    return Cli.offline().run("check", file("p.yaml", policy), "--from", REPORT);
  }

  @ParameterizedTest
  @ValueSource(strings = {"report-v1.json", "report-v2.json"})
  void releasedReportOpensWhole(String name) throws IOException {
    Path report = Cli.resource(name);
    JsonNode stored = new ObjectMapper().readTree(report.toFile());
    Cli.Result again = Cli.offline().run("audit", "--from", report, "-f", "json").expect(0);

    assertKept(stored.get("snapshot"), again.json().get("snapshot"));
    assertKept(stored.get("filter"), again.json().get("filter"));
    assertKept(stored.get("access"), again.json().get("access"));
    assertThat(SavedReport.read(report).acceptances())
        .containsExactly(
            new Acceptance("public-create", "schema scratch", "It is emptied every night."));
  }

  @Test
  void reportOfVersion2KeepsItsFindingsAndUntrustedRoles() throws IOException {
    JsonNode stored = new ObjectMapper().readTree(REPORT_2.toFile());
    JsonNode again = Cli.offline().run("audit", "--from", REPORT_2, "-f", "json").expect(0).json();

    assertThat(SavedReport.read(REPORT_2).untrusted()).containsExactly("guest");
    assertThat(findings(again)).containsAll(findings(stored));
    Cli.offline().run("diff", REPORT_2, file("r.json", again.toString())).expect(0);
  }

  /** What users accept a finding by. */
  private static List<String> findings(JsonNode report) {
    return report
        .get("findings")
        .valueStream()
        .map(finding -> finding.get("id").asText() + " " + finding.get("object").asText())
        .toList();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      archivist: [LOGIN, CREATEDB]   | archivist: LOGIN
      lending.loans: enabled         | lending.loans: forced
      in_schema: lending             | in_schema: scratch
      work_mem: SET                  | work_mem: []
      SELECT WITH GRANT OPTION       | SELECT
      """)
  void policyOfVersion2IsMetUntilALineChanges(String line, String changed) throws IOException {
    Cli.offline().run("check", POLICY_2, "--from", REPORT_2).expect(0);
    Path other = file("p.yaml", Files.readString(POLICY_2).replace(line, changed));
    Cli.offline().run("check", other, "--from", REPORT_2).expect(1);
  }

  @Test
  void policyOfVersion2KeepsWhatItTellsTheAudit() throws IOException {
    assertThat(Policy.read(POLICY_2).untrustedRoles()).containsExactly("guest");
    assertThat(Policy.read(POLICY_2).acceptances()).isEqualTo(Policy.read(POLICY).acceptances());
  }

  @Test
  void recordingOfVersion1OpensWhole() throws IOException {
    Needs needs = Needs.read(RECORDING);

    assertThat(needs.observations()).hasSize(Files.readAllLines(RECORDING).size() - 1);
    assertThat(needs.observations())
        .containsKeys(
            new Observation.Login("ada", "library", 18),
            new Observation.RoleSwitch("ada", "readers"),
            new Observation.OwnerWork("ada", "DROP TABLE public.draft", "draft"))
        .containsEntry(
            new Observation.GuardedTable(
                "ada",
                ObjectId.of(ObjectKind.TABLE, "lending", "holds"),
                "UPDATE",
                List.of("clerks")),
            new Observation.Cause("Desk.main:9", ""));
    assertThat(needs.unanalysed()).hasSize(2);
    assertThat(Cli.offline().run("needs", RECORDING, "--role", "desk", "-f", "sql").expect(0).out())
        .contains(
            "GRANT USAGE ON SCHEMA lending TO desk",
            "GRANT SELECT, INSERT, UPDATE ON TABLE lending.holds TO desk",
            "GRANT INSERT ON TABLE lending.visits TO desk",
            "GRANT USAGE ON SEQUENCE lending.members_id_seq TO desk",
            "GRANT EXECUTE ON ROUTINE lending.is_open() TO desk",
            "GRANT readers TO desk")
        .doesNotContain("GRANT EXECUTE ON ROUTINE lending.renew");
  }

  /** A later release may add keys, but must lose none. */
  private static void assertKept(JsonNode stored, JsonNode now) {
    if (stored.isObject()) {
      stored.properties().forEach(field -> assertKept(field.getValue(), now.path(field.getKey())));
    } else if (stored.isArray()) {
      assertThat(now.size()).as("%s", stored).isEqualTo(stored.size());
      IntStream.range(0, stored.size()).forEach(i -> assertKept(stored.get(i), now.get(i)));
    } else {
      assertThat(now).isEqualTo(stored);
    }
  }

  @Test
  void policyOfVersion1OpensWhole() throws IOException {
    String policy = Files.readString(POLICY);
    check(policy).expect(0);
    assertThat(Policy.read(POLICY).acceptances())
        .containsExactly(new Acceptance("public-create", "scratch", "It is emptied every night."));

    // Each of these keys is in force: the check fails without it.
    for (String key :
        List.of(
            "roles",
            "schemas",
            "member_of",
            "can_set_role",
            "admin_of",
            "tables",
            "columns",
            "sequences",
            "routines",
            "tablespaces",
            "foreign_data_wrappers",
            "foreign_servers",
            "parameters",
            "large_objects")) {
      check(policy.replaceFirst("(?m)^ +" + key + ":.*\n( {6}.*\n)*", "")).expect(1);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void filesAsWindowsSavesThemMeanTheSame(String charset) throws IOException {
    UnaryOperator<String> resave =
        text ->
            "\uFEFF"
                + text.replace("\n", "\r\n")
                    .replace("\"SELECT\"]", "\"select\"]")
                    .replace(": SELECT", ": Select");
    Path report =
        Files.writeString(
            folder.resolve("r.json"),
            resave.apply(Files.readString(REPORT)),
            Charset.forName(charset));
    Path policy =
        Files.writeString(
            folder.resolve("p.yaml"),
            resave.apply(Files.readString(POLICY)),
            Charset.forName(charset));

    assertThat(SavedReport.read(report)).isEqualTo(SavedReport.read(REPORT));
    Cli.offline().run("check", policy, "--from", report).expect(0);
  }

  @Test
  void keysOfAReportMayComeInAnyOrder() throws IOException {
    ObjectNode report = (ObjectNode) new ObjectMapper().readTree(REPORT.toFile());
    report.set("format", report.remove("format"));
    report.set("version", report.remove("version"));
    assertThat(SavedReport.read(file("r.json", report.toPrettyString())))
        .isEqualTo(SavedReport.read(REPORT));

    report
        .put("version", 1.0)
        .withObject("/snapshot")
        .put("serverMajor", 18.0)
        .put("takenAt", "2026-01-02 03:04:05+0100");
    assertThat(SavedReport.read(file("r.json", report.toString())).snapshot().takenAt())
        .isEqualTo("2026-01-02T02:04:05Z");

    report.put("version", 4).withObject("/snapshot").put("novelty", true);
    Cli.offline()
        .run("audit", "--from", file("r.json", report.toString()))
        .refused(2, "reads reports up to version 3, not 4");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      "version":1          | "version":4                | reads reports up to version 3, not 4
      "pgintrospect-report" | "pgintrospect-diff"       | not a pgintrospect report
      "filter"             | "filtre"                   | unknown key "filtre"
      "login":true         | "logon":true,"login":true  | unknown key "logon"
      "login":true         | "login":true,"login":false | Duplicate field 'login'
      "login":true,        | ''                         | "login" is missing
      "login":true         | "login":null               | "login" is missing or null
      "owner":"keeper",    | ''                         | "owner" is missing
      "grantee":"kiosk"    | "grantee":null             | "grantee" is missing or null
      "form":"VIEW"        | "form":"WINDOW"            | "form" has a value
      "increment":"1"      | "increment":"0"            | increment cannot be zero
      "takenAt":"          | "takenAt":"at              | "takenAt" has a value
      "takenBy":           | "takenBy"                  | not valid JSON
      """)
  void damagedReportIsRefusedWithItsLine(String good, String bad, String message)
      throws IOException {
    String report = Files.readString(REPORT);
    int at = report.indexOf(good);
    Path damaged =
        file("r.json", report.substring(0, at) + bad + report.substring(at + good.length()));

    Cli.offline()
        .run("audit", "--from", damaged)
        .refused(2, "r.json:" + report.substring(0, at + 1).lines().count() + ": ", message);
  }

  @Test
  void reportThatIsCutDoubledOrTooDeepIsRefused() throws IOException {
    String report = Files.readString(REPORT);
    Cli cli = Cli.offline();
    for (int length = 20; length < report.length() - 2; length += report.length() / 23) {
      cli.run("audit", "--from", file("r.json", report.substring(0, length)))
          .refused(2, "cut short");
    }
    String inAWord = report.substring(0, report.indexOf("false") + 3);
    cli.run("audit", "--from", file("r.json", inAWord)).refused(2, "cut short");
    cli.run("audit", "--from", file("r.json", "")).refused(2, "not a pgintrospect report");
    cli.run("audit", "--from", file("r.json", report + report)).refused(2, "more after the end");
    cli.run("audit", "--from", file("r.json", "{\"gaps\":" + "[".repeat(100_000)))
        .refused(2, "32 levels");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      version: 3;novelty: 1                                   | :1: this release reads policies up to version 2, not 3
      version: 1;row_security: {}                             | :2: row_security needs version: 2
      untrusted: [nobody]                                     | :1: there is no role "nobody"
      role_attributes:;  ada: [LOGIN, SUPERUSER]              | :2: unknown attribute "SUPERUSER"
      role_attributes:;  ada: LOGIN NOLOGIN                   | :2: LOGIN and NOLOGIN contradict
      role_attributes:;  nobody*: LOGIN                       | :2: no role that can be altered matches nobody*
      row_security:;  lending.loans: maybe                    | :2: expected enabled, forced or optional
      row_security:;  lending.titles: enabled                 | :2: only a table has row security
      default_privileges:;- tables: {ada: SELECT}             | :2: default privileges need for_role
      default_privileges:;- {for_role: ada, types: {bo: OWNER}} | :2: "OWNER" is not a type privilege
      version: 1;rolse: {}                                    | :2: unknown key "rolse"
      roles:;  ada:;    tabels: {}                            | :3: unknown key "tabels"
      roles:;  ada: {};  ada: {}                              | :3: duplicate key "ada", first on line 2
      roles:;  ada:;    schemas:;      lending: [];      LENDING: [] | :5: duplicate key
      roles:;  adda: {}                                       | :2: there is no role "adda"
      roles:;  ada:;    member_of: [clerk]                    | :3: there is no role "clerk"
      roles:;  ada:;    tables:;      lendng.*: SELECT        | :4: no table matches lendng.*
      roles:;  ada:;    tables:;      books: SELECT           | :4: expected schema.name
      roles:;  ada:;    tables:;      lending.books: EXECUTE  | :4: "EXECUTE" is not a table privilege
      roles:;  ada:;    tables:;      *.*: SELECT             | needs 'single quotes'
      ignore:;  roles: [x*]                                   | :2: no role matches x*
      accepted:;  - {id: public-create, object: scratch}      | :2: an accepted finding needs
      accepted:;  - {id: nope, object: a, reason: b}          | :2: there is no rule "nope"
      roles: {};---;roles: {}                                 | :2: not YAML
      `# nothing`                                             | the policy file is empty
      """)
  void mistakeInAPolicyIsRefusedWithItsLine(String lines, String message) throws IOException {
    check(lines.replace(';', '\n')).refused(2, "p.yaml", message);
  }

  @Test
  void policyPastALimitOrWithAnInvisibleFaultIsRefused() throws IOException {
    check("roles: " + "[".repeat(100_000)).refused(2, "16 levels");
    check("a: &a [x]\nb: [" + "*a,".repeat(1001) + "]").refused(2, "1000 aliases");
    check("roles:\u00A0\n  ada: {}").refused(2, "no-break space");
    check("#".repeat((16 << 20) + 1)).refused(2, "16 MB");
  }

  @Test
  void gapsOfVersion1GetTheirKindWhichVersion2MustState() throws IOException {
    Snapshot old = SavedReport.read(REPORT).snapshot();
    assertThat(old.gaps())
        .extracting(Gap::kind)
        .containsExactly(Gap.Kind.SEQUENCE_DATA, Gap.Kind.SEQUENCE_POSITION);
    String saved = Cli.offline().run("audit", "--from", REPORT, "-f", "json").expect(0).out();
    assertThat(SavedReport.read(file("r.json", saved)).snapshot()).isEqualTo(old);
    Cli.offline()
        .run("audit", "--from", file("r.json", saved.replace(",\"kind\":\"SEQUENCE_DATA\"", "")))
        .refused(2, "\"kind\" is missing");
  }

  @Test
  void policyTakesTheNamesThatWhyTakes() throws IOException {
    String policy = "roles:\n  kiosk:\n    routines:\n      '%s': EXECUTE\n";
    assertThat(check(policy.formatted("lending.U&\"r\\0065new\"( INT )")).expect(1).out())
        .isEqualTo(check(policy.formatted("lending.renew(integer)")).expect(1).out());
  }

  @Test
  void modelTakesThePrivilegeEnumsOfTheObjectsKind() throws IOException {
    AccessModel model = AccessModel.of(SavedReport.read(REPORT).snapshot());
    ObjectId books = ObjectId.of(ObjectKind.TABLE, "lending", "books");
    assertThat(model.has("ada", ColumnPrivilege.SELECT, books.withColumn("title"))).isTrue();
    assertThat(model.has("ada", TablePrivilege.DELETE, books)).isFalse();
    assertThat(
            new GrantSql(model)
                .grant("ada", Set.of(TablePrivilege.DELETE, TablePrivilege.INSERT), books))
        .isEqualTo("GRANT INSERT, DELETE ON TABLE lending.books TO ada");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> model.has("ada", SequencePrivilege.SELECT, books));
  }
}
