package io.github.pgintrospect.junit;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariDataSource;
import example.library.Desk;
import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.audit.policy.Policy;
import io.github.pgintrospect.audit.policy.Violation;
import io.github.pgintrospect.junit.Samples.Given;
import io.github.pgintrospect.junit.Samples.Lending;
import io.github.pgintrospect.junit.Samples.Strict;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

@PostgresTest
class LeastPrivilegeTest {
  private static final Path POLICY = Path.of(Samples.POLICY);
  private static final String MAY_LIST =
      """
      ignore: {roles: ['*']}
      roles:
        desk:
          schemas: {lending: USAGE}
          tables:
            # The catalogue is public.
            lending.books: SELECT
      """;

  private static Database db;
  private static HikariDataSource pool;

  @BeforeAll
  static void openAPoolBeforeAnyGate(Database database) throws Exception {
    db = database;
    db.execute(
        """
        CREATE ROLE keeper LOGIN; CREATE ROLE desk LOGIN; CREATE ROLE branch; GRANT branch TO keeper;
        CREATE SCHEMA lending AUTHORIZATION keeper; CREATE SCHEMA elsewhere;
        CREATE TABLE elsewhere.notes (n int);
        SET ROLE keeper;
        CREATE TABLE lending.books (id int PRIMARY KEY, title text);
        CREATE TABLE lending.loans (id serial, book int REFERENCES lending.books);
        CREATE TABLE lending.fines (cents int);
        CREATE TABLE lending.visits (book int);
        CREATE FUNCTION lending.overdue() RETURNS int LANGUAGE sql AS 'SELECT 0';
        CREATE FUNCTION lending.count_visit() RETURNS trigger LANGUAGE plpgsql
          AS 'BEGIN INSERT INTO lending.visits VALUES (NEW.book); RETURN NEW; END';
        CREATE TRIGGER counted AFTER INSERT ON lending.loans
          FOR EACH ROW EXECUTE FUNCTION lending.count_visit();
        GRANT USAGE ON SCHEMA lending TO branch; GRANT SELECT ON lending.fines TO branch;
        """);
    pool = Samples.pool(db.wrappedUrl(), "keeper");
    Samples.desk = new Desk(pool);
    Samples.desk.list();
    Samples.shared = Executors.newSingleThreadExecutor();
    Samples.shared.submit(Samples.desk::list).get();
  }

  @AfterAll
  static void close() {
    Samples.shared.shutdown();
    pool.close();
  }

  @BeforeEach
  void startWithARoleThatMayList() throws IOException {
    Files.createDirectories(POLICY.getParent());
    Files.writeString(POLICY, MAY_LIST);
    if (Files.isDirectory(Path.of("target/pgintrospect"))) {
      try (Stream<Path> reports = Files.list(Path.of("target/pgintrospect"))) {
        for (Path report : reports.toList()) {
          Files.delete(report);
        }
      }
    }
  }

  private static Run given(Class<?> test, String... statements) {
    Samples.statements = List.of(statements);
    return Run.of(test);
  }

  @Test
  void eachTestThatNeedsMoreFailsWithTheLinesThatMendIt() throws IOException {
    Run run = Run.of(Lending.class);

    assertThat(run.failed()).containsExactly("dynamicLends", "lends", "lendsAgain");
    assertThat(run.failures().values())
        .allSatisfy(
            message ->
                assertThat(message)
                    .startsWith("java.lang.AssertionError: desk needs more than " + POLICY)
                    .contains(
                        "INSERT on table lending.loans, at example.library.Desk.run:21",
                        "USAGE on sequence lending.loans_id_seq",
                        "lending.loans: [INSERT]",
                        "lending.visits: [INSERT]")
                    .doesNotContain("lending.books", "TRUNCATE"));
    assertThat(POLICY).hasContent(MAY_LIST);
  }

  @Test
  void aWrittenPolicyMakesARoleThatCanDoTheWorkAndNoMore() throws Exception {
    Files.delete(POLICY);
    assertThat(Run.of(Lending.class).failures().get("Lending"))
        .contains("There is no policy", "-Dintrospect.update=true");

    Run update = Run.of(Run.UPDATE, Lending.class);

    assertThat(update.failures()).isEmpty();
    assertThat(update.output())
        .contains("Nothing touched: table lending.fines, routine lending.overdue() (all are in");
    String written = Files.readString(POLICY);
    assertThat(Run.of(Lending.class).failures()).isEmpty();
    assertThat(Run.of(Run.UPDATE, Lending.class).failures()).isEmpty();
    assertThat(POLICY).hasContent(written);

    try (Connection admin = db.connect();
        HikariDataSource limited = Samples.pool(db.url(), "desk")) {
      AccessModel model = AccessModel.of(Introspector.of(admin).access().snapshot());
      for (Violation violation : Policy.read(POLICY).check(model)) {
        db.execute(String.join(";\n", violation.sql()));
      }
      db.execute("INSERT INTO lending.books VALUES (1, 'Emma')");
      Desk desk = new Desk(limited);
      desk.list();
      desk.lend();
      assertThatThrownBy(() -> desk.run("INSERT INTO lending.books VALUES (2)"))
          .hasMessageContaining("permission denied");
    } finally {
      db.execute("TRUNCATE lending.books, lending.loans; DROP OWNED BY desk");
    }
  }

  @Test
  void theOrderOfTheWorkDoesNotChangeTheFile() throws IOException {
    String lock = "SELECT 1 FROM lending.fines FOR UPDATE";
    String change = "UPDATE lending.fines SET cents = 1";
    Samples.statements = List.of(lock, change, "DELETE FROM lending.books");
    Run.of(Run.UPDATE, Given.class);
    String one = Files.readString(POLICY);
    Files.writeString(POLICY, MAY_LIST);
    Samples.statements = List.of("DELETE FROM lending.books", change, lock);
    Run.of(Run.UPDATE, Given.class);

    assertThat(POLICY).hasContent(one);
    assertThat(one)
        .endsWith(
            """
                tables:
                  # The catalogue is public.
                  lending.books: [SELECT, DELETE]
                  lending.fines: [SELECT, UPDATE]
            """);
  }

  @Test
  void groupsWildcardsAndColumnsGiveWhatTheyGiveInTheCheck() throws IOException {
    Files.writeString(
        POLICY,
        """
        roles:
          readers:
            schemas: {'*': USAGE}
            tables: {lending.*: SELECT, lending.fines: []}
          desk:
            member_of: [readers]
            columns:
              lending.books.title: UPDATE
        """);

    assertThat(
            given(Given.class, "TABLE lending.loans", "UPDATE lending.books SET title = ''")
                .failures())
        .isEmpty();
    assertThat(
            given(Given.class, "TABLE lending.fines", "UPDATE lending.books SET id = 1")
                .failures()
                .get("runs"))
        .contains("lending.fines: [SELECT]", "lending.books.id: [UPDATE]")
        .doesNotContain("lending.books: ");
  }

  @Test
  void whatPublicHasIsEnoughUnlessThePolicyTakesItAway() throws IOException {
    assertThat(given(Given.class, "SELECT lending.overdue()").failures()).isEmpty();

    Files.writeString(POLICY, MAY_LIST + "  public:\n    routines: {}\n");

    assertThat(given(Given.class, "SELECT lending.overdue()").failures().get("runs"))
        .contains("'lending.overdue()': [EXECUTE]");
  }

  @Test
  void becomingAnotherRoleIsANeed() {
    Run run = given(Given.class, "SET ROLE branch; TABLE lending.fines; RESET ROLE");

    assertThat(run.failures().get("runs"))
        .contains(
            "SET ROLE branch", db.major() >= 16 ? "can_set_role: [branch]" : "member_of: [branch]");
    assertThat(run.output()).contains("The work after SET ROLE branch was not judged");
  }

  @Test
  void workThatTakesAnOwnerFailsATestAndIsReportedOfAStart() {
    String[] work = {"CREATE TABLE lending.spare (n int)", "DROP TABLE lending.spare"};

    assertThat(given(Given.class, work).failures().get("runs"))
        .contains("takes an owner", "CREATE TABLE lending.spare");
    Run start = given(Samples.Starting.class, work);
    assertThat(start.failures()).isEmpty();
    assertThat(start.output()).contains("DROP TABLE lending.spare takes an owner", "first start");
  }

  @Test
  void whatTheApplicationNeedsToStartFailsTheClass() {
    Run run = given(Samples.Starting.class, "TABLE lending.fines");

    assertThat(run.failed()).containsExactly("Starting");
    assertThat(run.failures().get("Starting")).contains("lending.fines: [SELECT]");
  }

  @Test
  void packagesCanBeNamedEitherWay() {
    assertThat(Run.of(Samples.WithALibrary.class).failed())
        .containsExactly("counted", "includedAgain");
  }

  @Test
  void oneOfSeveralLoginsCanStandForTheRole() {
    try (HikariDataSource other = Samples.pool(db.wrappedUrl(), "postgres")) {
      Samples.WithTwoLogins.other = new Desk(other);
      Run run = Run.of(Samples.WithTwoLogins.class);

      assertThat(run.failed()).containsExactly("both");
      assertThat(run.output()).contains("did nothing as typo");
    }
  }

  @Test
  void readingTheCatalogLeavesTheApplicationsTransactionAlone() throws Exception {
    Files.writeString(POLICY, MAY_LIST.replace("SELECT", "ALL"));
    db.execute("SET ROLE keeper; CREATE TABLE lending.fresh (n int)");
    try {
      Samples.desk.run("COMMENT ON TABLE lending.fresh IS 'so that the catalog is read again'");
      // The pool gives a thread the same connection each time.
      Run run =
          given(
              Given.class,
              "BEGIN",
              "LOCK lending.books",
              "SET TRANSACTION ISOLATION LEVEL SERIALIZABLE",
              "TABLE lending.books",
              "COMMIT");

      assertThat(run.failures()).isEmpty();
      assertThat(run.output()).contains("table lending.fresh");
    } finally {
      Samples.desk.run("DROP TABLE lending.fresh");
    }
  }

  @Test
  void ofTestsThatRunTogetherOnlyTheRightOnesFail() {
    Map<String, String> parallel =
        Map.of(
            "junit.jupiter.execution.parallel.enabled", "true",
            "junit.jupiter.execution.parallel.mode.default", "concurrent",
            "junit.jupiter.execution.parallel.config.strategy", "fixed",
            "junit.jupiter.execution.parallel.config.fixed.parallelism", "6");

    Run run = Run.of(parallel, Samples.Together.class, Samples.Unannotated.class);

    assertThat(run.failed()).containsExactly("deletesOnItsOwnThread", "updates");
    assertThat(run.failures().get("updates")).contains("lending.fines: [UPDATE]");
    assertThat(run.failures().get("deletesOnItsOwnThread")).contains("lending.fines: [DELETE]");
  }

  @Test
  void workOnAThreadThatIsOlderThanTheTestCounts() {
    assertThat(Run.of(Samples.OnASharedThread.class).failed()).containsExactly("deletes");
  }

  @Test
  void whatInformationSchemaWouldHideIsReportedAndCanFailTheTest() throws IOException {
    String look = "SELECT count(*) FROM information_schema.sequences";
    Run lenient = given(Given.class, look);

    assertThat(lenient.failures()).isEmpty();
    assertThat(lenient.output()).contains("will hide lending.loans_id_seq");
    assertThat(given(Strict.class, look).failures().get("runs"))
        .contains("could not be analysed", "will hide lending.loans_id_seq");

    Files.writeString(POLICY, MAY_LIST + "    sequences: {lending.*: SELECT}\n");
    assertThat(given(Strict.class, look).failures()).isEmpty();
  }

  @Test
  void aGateThatHearsNothingSaysSo() {
    assertThat(given(Given.class).output()).contains("No statement of the application was seen");
    assertThat(given(Strict.class).failed()).containsExactly("runs");
  }

  @Test
  void aBadPolicyFailsWithItsLineAndIsLeftAlone() throws IOException {
    String bad = MAY_LIST.replace("SELECT", "SELEKT");
    Files.writeString(POLICY, bad);
    Samples.statements = List.of("TABLE lending.fines");

    assertThat(Run.of(Run.UPDATE, Given.class).failures().get("Given"))
        .contains("desk.yaml:7", "SELEKT");
    assertThat(Run.of(Map.of("introspect.update", "yes"), Given.class).failures().get("Given"))
        .contains("takes true or false");
    assertThat(POLICY).hasContent(bad);
  }

  @Test
  void forksAddToOneFileAndShareWhatTheyTouched() throws Exception {
    List<Process> forks =
        List.of(fork("Given", "TABLE lending.fines"), fork("Strict", "DELETE FROM lending.visits"));
    for (Process fork : forks) {
      String output = new String(fork.getInputStream().readAllBytes(), UTF_8);
      assertThat(fork.waitFor()).as(output).isZero();
    }

    assertThat(Files.readString(POLICY))
        .contains("# The catalogue", "lending.fines: [SELECT]", "lending.visits: [DELETE]");
    try (Stream<Path> reports = Files.list(Path.of("target/pgintrospect"))) {
      assertThat(reports.filter(file -> file.toString().endsWith("untouched.txt")).toList())
          .singleElement()
          .satisfies(
              list ->
                  assertThat(Files.readAllLines(list))
                      .containsExactly(
                          "table lending.books",
                          "table lending.loans",
                          "routine lending.count_visit()",
                          "routine lending.overdue()"));
    }
  }

  private static Process fork(String test, String statement) throws IOException {
    return new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-cp",
            System.getProperty("java.class.path"),
            Samples.class.getName(),
            db.wrappedUrl(),
            test,
            statement)
        .redirectErrorStream(true)
        .start();
  }
}
