package io.github.pgintrospect.audit.report.internal.html;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Route;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.cluster.Cluster;
import io.github.pgintrospect.audit.cluster.internal.ClusterSummary;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.audit.report.internal.folder.ClusterFolder;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresExtension;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** An auditor's way through a report: looking for something, following it, and coming back. */
@Tag("browser")
@ExtendWith(PostgresExtension.class)
class AuditorInBrowserTest {
  /** With a word of two letters in its place, it is 63 bytes long. */
  private static final String LONG =
      "regional_warehouse_stock_level_%s_snapshot_for_the_closing_year";

  private static final String CLINIC =
      """
      CREATE ROLE chief SUPERUSER; CREATE ROLE pager IN ROLE chief;
      CREATE ROLE locum LOGIN IN ROLE pager;
      CREATE ROLE nurses; CREATE ROLE nurse LOGIN IN ROLE nurses;
      CREATE ROLE cashier LOGIN; CREATE ROLE porter LOGIN;
      CREATE ROLE @up LOGIN IN ROLE nurses; CREATE ROLE @on LOGIN IN ROLE nurses;
      CREATE SCHEMA ward; CREATE SCHEMA @up;
      GRANT USAGE ON SCHEMA ward TO PUBLIC;
      CREATE SEQUENCE ward.numbers;
      CREATE TABLE ward.patients (id bigint DEFAULT nextval('ward.numbers'), bed int, "Next of kin" text);
      CREATE TABLE ward.bills (id bigint DEFAULT nextval('ward.numbers'), amount int);
      CREATE TABLE ward.meals (id bigint DEFAULT nextval('ward.numbers'));
      CREATE TABLE ward.visits (id bigint DEFAULT nextval('ward.numbers'));
      CREATE TABLE @up.@up (); CREATE TABLE @up.@on ();
      GRANT SELECT (id, bed), UPDATE (bed) ON ward.patients TO nurses;
      GRANT SELECT ON ward.patients TO cashier;
      GRANT INSERT ON ward.bills, ward.meals TO cashier;
      GRANT SELECT ON @up.@up TO porter;
      GRANT SELECT ON ward.meals TO PUBLIC;
      CREATE TABLE ward.rota (day int); CREATE POLICY early ON ward.rota USING (day < 9);
      ALTER TABLE ward.rota ENABLE ROW LEVEL SECURITY; ALTER TABLE ward.rota OWNER TO porter;
      ALTER TABLE ward.visits ENABLE ROW LEVEL SECURITY;
      GRANT SELECT ON ward.visits TO nurses;
      CREATE ROLE lab LOGIN; CREATE ROLE intern LOGIN NOINHERIT IN ROLE lab; CREATE ROLE courier LOGIN;
      CREATE TABLE ward.swabs (code int, result text, donor text);
      CREATE VIEW ward.pending AS SELECT code FROM ward.swabs WHERE result IS NULL;
      CREATE MATERIALIZED VIEW ward.donors AS SELECT donor FROM ward.swabs;
      CREATE FUNCTION ward.ask(question text) RETURNS void LANGUAGE plpgsql SECURITY DEFINER
        SET search_path = pg_catalog, pg_temp AS 'BEGIN EXECUTE question; END';
      REVOKE EXECUTE ON FUNCTION ward.ask FROM PUBLIC;
      GRANT EXECUTE ON FUNCTION ward.ask TO courier;
      GRANT SELECT, UPDATE ON ward.pending TO lab; GRANT SELECT ON ward.donors TO courier;
      """
          .replaceAll("@(..)", LONG.formatted("$1"));

  @TempDir static Path folder;
  private static Browser browser;

  private static Report report;
  private static Path file;

  @BeforeAll
  static void start(Database db) throws Exception {
    db.execute(CLINIC);

    file = folder.resolve("clinic.html");
    report = Audit.defaults().run(db.connect());
    ReportFormat.HTML.write(report, file);
    browser = new Browser(folder);
  }

  @AfterEach
  void nothingFailedOrWasFetched() {
    assertThat(browser.drainProblems()).isEmpty();
  }

  @AfterAll
  static void stop() {
    browser.close();
  }

  private static void search(String view, String text) {
    browser.open(file, view);
    browser.press("/");
    browser.type(text);
  }

  @Test
  void aTablesPanelNamesThoseWithColumnsAndThoseWhoCanBecomeASuperuser() {
    browser.open(file, "#access?object=ward.patients");
    browser.click("[role=rowheader]", "ward.patients");

    assertThat(browser.texts("dialog tr"))
        .contains(
            "cashier SELECT",
            "nurse SELECT, UPDATE on bed; SELECT on id",
            "locum everything after SET ROLE chief",
            "nurses SELECT, UPDATE on bed granted by postgres")
        .noneMatch(row -> row.startsWith("porter"));
  }

  @ParameterizedTest
  @CsvSource({"ward.bills, cashier locum", "ward.visits, locum"})
  void whoCanBecomeASuperuserCanWrite(String table, String logins) {
    search("#access?kind=table", table);
    browser.choose("All roles", "login");
    browser.choose("All access", "can write");

    assertThat(browser.text(".cell.role .name")).isEqualTo(logins);
    browser.click(".cell", "can do all");
    assertThat(browser.text("dialog .notice")).contains("SET ROLE to the superuser chief");
  }

  @Test
  void soCanWhoMayGrantItselfTheWayThere(Database db) throws Exception {
    db.execute(
        """
        CREATE ROLE registrar LOGIN; CREATE ROLE head SUPERUSER; CREATE ROLE rota IN ROLE head;
        GRANT rota TO registrar WITH ADMIN OPTION; CREATE TABLE charts ();
        """
            + (db.connect().getMetaData().getDatabaseMajorVersion() < 16
                ? ""
                : "GRANT rota TO registrar WITH SET FALSE, INHERIT FALSE"));
    Path other = folder.resolve("admin.html");
    ReportFormat.HTML.write(Audit.defaults().run(db.connect()), other);
    browser.open(other, "#access?object=charts&role=registrar&access=can+write");

    assertThat(browser.texts("[role=gridcell]")).containsExactly("▲ can do all");
  }

  @ParameterizedTest
  @ValueSource(strings = {"ward.swabs", "ward.swabs.code", "ward.swabs.result", "ward.swabs.donor"})
  void aPanelHasTheRoutesThatWhoNames(String name) throws Exception {
    ObjectId object = report.model().resolve("SELECT", name);
    browser.open(file, "#access?object=" + name);
    browser.click("[role=rowheader]", name);

    assertThat(browser.texts("dialog td button"))
        .filteredOn(words -> words.contains(", as ") || words.contains(" view "))
        .isNotEmpty()
        .hasSameElementsAs(
            Stream.concat(
                    report.model().who("SELECT", object).routes().stream(),
                    report.model().who("UPDATE", object).routes().stream())
                .map(Route::describe)
                .toList());
  }

  @Test
  void aRouteCountsAsAccessAndLeadsToItsEntrance() {
    browser.open(file, "#access?object=ward.swabs&kind=table&access=can+write&roleKind=login");
    assertThat(browser.texts(".cell.role .name")).containsExactly("intern", "lab", "locum");
    browser.click(".cell", "by a route");
    assertThat(browser.text("dialog"))
        .contains("only code; uses but does not show result intern (after SET ROLE lab)");
    browser.click("dialog td button", "ward.pending");
    assertThat(browser.text("dialog h2")).isEqualTo("ward.pending");

    browser.open(file, "#roles/courier");
    assertThat(browser.texts("tr")).contains("ward.swabs table SELECT through ward.donors a route");
    browser.click("nav a", "Not checked");
    assertThat(browser.texts("tr")).anyMatch(row -> row.matches("EXECUTE on .*ward.ask.* courier"));
  }

  @Test
  void filtersOpenGroupsAndPlaceReturnByBackReloadAndAddress() {
    browser.open(file, "");
    browser.resize(1280, 400);
    browser.click(".tile", "Medium");
    browser.press("/");
    browser.type("ward");
    browser.click("button", "Expand all");
    String page = browser.text("main");
    assertThat(browser.texts("details[open]")).hasSizeGreaterThan(1);
    browser.run("[...document.querySelectorAll('.finding a')].pop().scrollIntoView()");
    int place = browser.run("return Math.round(scrollY)").asInt();
    browser.run("[...document.querySelectorAll('.finding a')].pop().click()");
    browser.await("document.body.dataset.view === 'roles'");

    for (Runnable comeBack : List.<Runnable>of(browser::back, browser::reload)) {
      comeBack.run();
      assertThat(browser.text("main")).isEqualTo(page);
      assertThat(browser.run("return Math.round(scrollY)").asInt()).isEqualTo(place).isPositive();
    }
    browser.click("summary", "");
    List<String> open = browser.texts("details[open] summary");
    browser.open(file, browser.fragment());
    assertThat(browser.texts("details[open] summary")).isEqualTo(open);
    assertThat(browser.text("[aria-pressed=true]")).contains("Medium");
    assertThat(browser.run("return document.querySelector('input').value").asText())
        .isEqualTo("ward");
  }

  @Test
  void backClosesAPanelAndClosingItLeavesNoStepBehind() {
    browser.open(file, "#roles");
    browser.click("nav a", "Access");
    browser.choose("All schemas", "ward");
    browser.click("[role=rowheader]", "ward.bills");
    browser.click("dialog td button", "INSERT");
    browser.click("dialog h2 a", "cashier");
    assertThat(browser.texts("h2")).containsExactly("cashier");

    browser.back();
    assertThat(browser.text("dialog h2")).isEqualTo("cashier on ward.bills");
    browser.back();
    assertThat(browser.texts("dialog")).isEmpty();
    assertThat(browser.fragment()).startsWith("#access?schema=ward");
    browser.forward();
    browser.click("dialog button", "Close");
    browser.back();
    assertThat(browser.texts("h2")).containsExactly("Roles");
    browser.click("nav a", "Access");
    assertThat(browser.fragment()).startsWith("#access?schema=ward");
  }

  @Test
  void aPanelThatCameByItsAddressClosesOntoItsPage() {
    search("#access", "kin");
    browser.click("[role=rowheader]", "kin");
    browser.open(file, browser.fragment());
    assertThat(browser.text("dialog h2")).isEqualTo("ward.patients.\"Next of kin\"");

    browser.reload();
    browser.press("Escape");
    assertThat(browser.texts("h2")).containsExactly("Who can do what");
    assertThat(browser.fragment()).isEqualTo("#access?object=kin");
  }

  @Test
  void anAddressForAnotherReportShowsWhatItCan() {
    browser.open(file, "#access?schema=gone&row=-3&column=x&at=_&panel=table+gone.%ZZ");
    assertThat(browser.text("dialog")).containsIgnoringCase("Not in this report");
    browser.press("Escape");
    browser.choose("All schemas", "");
    assertThat(browser.texts("[role=rowheader]")).isNotEmpty();

    browser.open(file, "#__proto__?severity=constructor&open=toString");
    assertThat(browser.texts("summary")).isNotEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          "ward"."bills"              | ward.bills
          WARD.bills.amount           | ward.bills.amount
          ward.patients."Next of kin" | ward.patients."Next of kin"
          "ward".patients."bed"       | ward.patients.bed
          """)
  void objectsAreFoundAsSqlNamesThem(String query, String found) {
    search("#access", query);
    assertThat(browser.texts("[role=rowheader] .name")).containsExactly(found);

    search("#roles/cashier", query);
    assertThat(browser.texts("td button.name")).containsExactly(found);
  }

  @Test
  void aColumnWithoutGrantsHasOnlyWhatItsTableGives() {
    browser.open(file, "#access?object=patients.next&access=can+write&roleKind=login");
    assertThat(browser.texts(".cell.role .name")).containsExactly("locum");

    browser.open(file, "#access?object=patients.next&role=cashier");
    browser.click("[role=gridcell]", "SELECT");
    assertThat(browser.texts(".paths li")).containsExactly("cashier granted by postgres");
  }

  @Test
  void aFindingIsFoundByItsCause() {
    search("", "pager");

    assertThat(browser.texts(".subject")).containsExactly("role locum");
  }

  @Test
  void theLongestNamesCanBeToldApart() {
    search("#access?role=regional&kind=table", "regional");

    assertThat(browser.texts(".cell .name")).hasSize(4);
    assertThat(
            browser.run(
                """
                return [...document.querySelectorAll('.cell, .cell .name')]
                    .filter(e => e.scrollHeight > e.clientHeight + 1 || e.scrollWidth > e.clientWidth + 1)
                    .map(e => e.textContent)
                """))
        .isEmpty();
    browser.click("nav a", "Roles");
    assertThat(browser.texts(".node .name"))
        .doesNotHaveDuplicates()
        .anyMatch(label -> label.matches("regional….*_up_.*…"));
  }

  @Test
  void whatAListLeavesOutCanBeOpenedAndStaysOpen() {
    browser.open(file, "#sequences");
    browser.click("button", "and 2 more");
    browser.reload();
    assertThat(browser.text("td")).contains("ward.visits.id").doesNotContain("more");

    browser.open(file, "#roles/postgres");
    assertThat(browser.texts("dd button")).doesNotContain("plpgsql");
    browser.click("dd button", "more");
    assertThat(browser.texts("dd button")).contains("plpgsql");
  }

  @Test
  void theIndexLeadsToTheWorstDatabaseFirstAndEachReportLeadsBack(Database db) throws Exception {
    ClusterFolder reports = new ClusterFolder(folder.resolve("cluster"), ReportFormat.HTML);
    db.execute("CREATE TABLE open (); GRANT ALL ON open TO PUBLIC");
    Report worse = Audit.defaults().run(db.connect());
    ClusterSummary.Database last = ClusterSummary.Database.of(worse);
    reports.add(worse);
    reports.finish(
        new ClusterSummary(
            List.of(
                new ClusterSummary.Database("<b>", ClusterSummary.Counts.of(List.of()), 0, null),
                last),
            last.open(),
            new Cluster.Skipped(List.of(), List.of())));
    browser.load(reports.folder().resolve("index.html"), "");
    assertThat(browser.texts("a.name")).containsExactly(last.name(), "\"<b>\"");

    browser.click("a.tag.high", "");
    browser.awaitReport();
    assertThat(browser.text("[aria-pressed=true]")).contains("High");
    browser.click("header a", "All databases");
    assertThat(browser.text("h1")).isEqualTo("All databases");
  }
}
