package io.github.pgintrospect.audit.report.internal.html;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Acceptance;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresExtension;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("browser")
@ExtendWith(PostgresExtension.class)
class ReportInBrowserTest {
  private static final List<String> TABS =
      List.of("Summary", "Access", "Roles", "Sequences", "Not checked");

  @TempDir static Path folder;
  private static Browser browser;
  private static Report report;
  private static Path file;

  @BeforeAll
  static void start(Database db) throws Exception {
    db.execute(Samples.LIBRARY);
    report = Audit.defaults().run(db.connectAs("clerk"));
    file = write(report, "library.html");
    browser = new Browser(folder);
  }

  @AfterEach
  void nothingFailedOrWasFetched() {
    browser.stopEmulating();
    assertThat(browser.drainProblems()).isEmpty();
  }

  @AfterAll
  static void stop() {
    browser.close();
  }

  private static Path write(Report report, String name) throws IOException {
    ReportFormat.HTML.write(report, folder.resolve(name));
    return folder.resolve(name);
  }

  @Test
  @Browser.ChromiumOnly
  void aScriptsErrorAndARequestWouldBeNoticed() throws IOException {
    Path page = folder.resolve("faulty.html");
    try (ServerSocket own = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String url = "http://127.0.0.1:" + own.getLocalPort() + "/pixel";
      Files.writeString(page, "<script>fetch('" + url + "'); missing()</script>");
      browser.load(page, "");

      assertThat(browser.drainProblems())
          .contains("Requested " + url)
          .anyMatch(problem -> problem.contains("missing is not defined"));
      browser.load(file, "");
      browser.drainProblems();
    }
  }

  @Test
  void theSummaryShowsEveryFindingWithItsRemedy() {
    browser.open(file, "");
    browser.click("button", "Expand all");

    assertThat(browser.texts(".finding")).hasSameSizeAs(report.findings());
    assertThat(browser.text(".tile.high .amount"))
        .isEqualTo(Integer.toString(report.openFindings(Severity.HIGH).size()));
    assertThat(browser.texts(".remedy pre"))
        .contains("REVOKE CREATE ON SCHEMA scratch FROM PUBLIC;");

    browser.press("/");
    browser.type("PUBLIC-create scratch");
    assertThat(browser.texts(".subject")).containsExactly("schema scratch");
  }

  @Test
  void oneCauseIsOneCardWithItsObjects(Database db) throws Exception {
    db.execute(
        "CREATE ROLE anon; CREATE TABLE a (); CREATE TABLE b (); GRANT INSERT ON a, b TO anon");
    browser.open(write(Audit.defaults().run(db.connect()), "grouped.html"), "");
    browser.press("/");
    browser.type("untrusted-data");

    assertThat(browser.texts(".subject")).containsExactly("table public.a and 1 more");
    assertThat(browser.text(".remedy pre")).contains("public.a FROM anon", "public.b FROM anon");
    assertThat(browser.text("body")).contains("Untrusted roles: anon (by default)");
  }

  @Test
  void thePlatformsFindingsAreOneGroupOutOfTheHeadline(Database db) throws Exception {
    Connection admin = db.connect();
    Sql.execute(
        admin,
        "BEGIN; CREATE ROLE cloudsqlsuperuser; CREATE ROLE cloudsqlreplica LOGIN REPLICATION IN ROLE cloudsqlsuperuser");
    Report hosted = Audit.defaults().run(admin);
    Sql.execute(admin, "ROLLBACK");
    browser.open(write(hosted, "hosted.html"), "");
    browser.click(".tile", "Platform");

    assertThat(browser.text("h2")).startsWith((hosted.findings().size() - 3) + " open findings");
    assertThat(browser.texts(".group summary"))
        .singleElement()
        .asString()
        .contains("Managed by Cloud SQL");
    assertThat(browser.texts(".finding")).hasSize(3);
  }

  @Test
  void anAcceptedFindingIsCountedApartWithItsReason() throws IOException {
    var acceptance = new Acceptance("public-create", "scratch", "Wiped <nightly>");
    browser.open(write(report.accepting(List.of(acceptance)), "accepted.html"), "");
    browser.click(".tile", "Accepted");

    assertThat(browser.text(".tile.high .amount"))
        .isEqualTo(Integer.toString(report.openFindings(Severity.HIGH).size() - 1));
    assertThat(browser.texts(".finding")).singleElement().asString().contains("Wiped <nightly>");
  }

  @Test
  @Browser.ChromiumOnly
  void thePathsOfEveryCellAreTheModels() {
    List<List<String>> questions = new ArrayList<>();
    List<String> expected = new ArrayList<>();
    for (Permission permission : report.permissions().toList()) {
      String role = SqlText.role(permission.role());
      questions.add(List.of(role, permission.privilege(), permission.object().describe()));
      for (AccessPath path : report.model().paths(permission)) {
        String chain = String.join(">", PageData.roleNames(path.roles()));
        String grantor = path.grantor() == null ? "" : SqlText.role(path.grantor());
        expected.add(
            String.join("|", "" + questions.size(), chain, Words.of(path.source()), grantor)
                + path.onColumn());
      }
    }
    browser.open(file, "");

    JsonNode shown =
        browser.run(
            """
            return args[0].flatMap(([role, privilege, object], i) =>
              pathsOf(role, privilege, data.object.get(object)).map(({chain, grant}) =>
                [i + 1, chain.join('>'), grant.source,
                 ['grant', 'public'].includes(grant.source) ? grant.grantor : ''].join('|') + grant.onColumn));
            """,
            questions);

    assertThat(expected).anyMatch(path -> path.contains("clerk>stacks>members"));
    assertThat(shown).map(JsonNode::asText).containsExactlyInAnyOrderElementsOf(expected);
  }

  @Test
  void theKeyboardAloneLeadsToACellsPathsAndBack() {
    browser.open(file, "");
    browser.press("Tab", "Tab", "Enter", "/");
    browser.type("lib.books");
    browser.press("Tab");
    browser.type("clerk");
    browser.press("Tab", "Tab", "Tab", "Tab", "Tab", "Tab", "ArrowDown", "ArrowUp", "Enter");

    assertThat(browser.text("dialog h2")).isEqualTo("clerk on lib.books");
    assertThat(browser.texts(".paths li"))
        .containsExactly(
            "clerk → desk → members granted by keeper",
            "clerk → stacks → members granted by keeper",
            "clerk → desk granted by keeper",
            "clerk → stacks granted by desk");

    browser.press("Escape", "ArrowLeft", "Enter");
    assertThat(browser.text("dialog")).contains("Owner keeper", "desk UPDATE* granted by keeper");
  }

  @Test
  void filtersFindEachMarkAndItsTextTellsItApart() {
    browser.open(file, "#access");
    browser.choose("All kinds", "table");

    browser.choose("All access", "after SET ROLE");
    assertThat(browser.texts(".cell.role .name")).containsExactly("deploy", "night");
    browser.click(".cell", "(ALL)*");
    assertThat(browser.text(".paths")).isEqualTo("deploy → keeper SET ROLE keeper, then owner");
    browser.press("Escape");

    browser.choose("All access", "blocked");
    browser.choose("All privileges", "DELETE");
    assertThat(browser.texts(".cell[role=rowheader] .name")).containsExactly("lib.loans");
    assertThat(browser.texts(".cell s")).containsOnly("D");
    browser.click(".cell", "S D ▽");
    assertThat(browser.text("dialog"))
        .contains("row security chooses the rows", "blocked: no row security policy", "USING (who");
  }

  @Test
  void aColumnShowsWhatItsTableGivesAndATableHintsAtItsColumns() {
    browser.open(file, "#access");
    browser.press("/");
    browser.type("lib.loans.who");
    browser.press("Tab");
    browser.type("deploy");
    assertThat(browser.texts("[role=gridcell]")).containsExactly("(ALL)*");

    browser.open(file, "#access");
    browser.press("/", "Tab");
    browser.type("stacks");
    browser.click(".cell", "some columns");
    assertThat(browser.texts("dialog td")).containsExactly("lib.loans.who", "SELECT (some rows)");
  }

  @Test
  void theGraphLeadsToAPageForEachRole() {
    browser.open(file, "#roles");
    assertThat(browser.texts(".canvas .edge.sets")).hasSize(1);
    browser.click(".node .name", "clerk");

    assertThat(browser.text("h2")).isEqualTo("clerk");
    assertThat(browser.texts(".node .name"))
        .containsExactlyInAnyOrder("clerk", "desk", "stacks", "members");
    assertThat(browser.texts("tr"))
        .contains(
            "lib.books table SELECT; UPDATE (may grant) desk, members, stacks",
            "Future tables of keeper in lib SELECT");

    browser.open(file, "#roles/night");
    assertThat(browser.text(".notice")).contains("can SET ROLE to the superuser root_like");
  }

  @Test
  void hostileNamesStayTextInEveryView() {
    browser.open(file, "#roles");
    browser.click("td a", "a/b%#");
    assertThat(browser.text("h2")).isEqualTo('"' + Samples.HOSTILE + " a/b%#\"");
    browser.click("td button", "onerror");
    assertThat(browser.text("dialog")).contains("Comment " + Samples.HOSTILE);
    browser.press("Escape");

    for (String tab : TABS) {
      browser.click("nav a", tab);
      assertThat(browser.run("return document.querySelectorAll('img').length").asInt()).isZero();
    }
  }

  @Test
  void barsShowHeadroomAndAnUnknownPositionIsNotZero() {
    browser.open(file, "#sequences");

    assertThat(browser.texts(".share")).containsExactly("99.0%", "unknown", "< 0.1%");
    assertThat(browser.texts("td")).contains("9,007,199,254,740,993");
    String width = "const bar = document.querySelector('.level');";
    assertThat(
            browser.run(width + "return bar.offsetWidth / bar.parentNode.clientWidth").asDouble())
        .isBetween(0.98, 0.999);

    browser.click("nav a", "Not checked");
    assertThat(browser.texts("tr"))
        .anyMatch(row -> row.matches("Sequence position \\(1\\) .* lib.books_id_seq"));
  }

  @Test
  void aNarrowedReportSaysSo() throws IOException {
    Audit audit = Audit.defaults().withFilter(AccessFilter.DEFAULT.withRoles("clerk"));
    browser.open(write(audit.run(report.snapshot()), "narrow.html"), "");
    browser.click("a", "A filter narrows this report");
    assertThat(browser.text("main")).contains("Roles only clerk");

    browser.click("nav a", "Roles");
    browser.click("td a", "desk");
    assertThat(browser.text(".empty")).contains("leaves this role out");
  }

  @ParameterizedTest
  @ValueSource(strings = {"light", "dark"})
  @Browser.ChromiumOnly
  void allTextHasTheContrastThatWcagAsks(String scheme) {
    browser.call(
        "Emulation.setEmulatedMedia",
        Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", scheme))));
    browser.open(file, "");
    String luminance =
        """
        const luminance = color => color.match(/[\\d.]+/g).slice(0, 3).map(v => v / 255)
            .map(v => v <= 0.04045 ? v / 12.92 : ((v + 0.055) / 1.055) ** 2.4)
            .reduce((sum, v, i) => sum + v * [0.2126, 0.7152, 0.0722][i], 0.05);
        const behind = e => getComputedStyle(e).backgroundColor === 'rgba(0, 0, 0, 0)'
            ? behind(e.parentElement) : luminance(getComputedStyle(e).backgroundColor);
        """;
    String isDark = luminance + "return behind(document.body) < 0.5";
    assertThat(browser.run(isDark).asBoolean()).isEqualTo(scheme.equals("dark"));

    for (String tab : TABS) {
      browser.click("nav a", tab);
      JsonNode least =
          browser.run(
              luminance
                  + """
                  return Math.min(...[...document.querySelectorAll('header *, main *')]
                      .filter(e => [...e.childNodes].some(n => n.nodeType === Node.TEXT_NODE))
                      .map(e => luminance(getComputedStyle(e).color) / behind(e))
                      .map(ratio => Math.max(ratio, 1 / ratio)));
                  """);
      assertThat(least.asDouble()).as(tab).isGreaterThanOrEqualTo(4.5);
    }
    browser.click("button", "Light / dark");
    assertThat(browser.run(isDark).asBoolean()).isEqualTo(scheme.equals("light"));
  }

  @Test
  @Browser.ChromiumOnly
  void noViewIsWiderThanAPhone() {
    browser.open(file, "");
    browser.resize(380, 700);
    for (String tab : TABS) {
      browser.click("nav a", tab);
      assertThat(browser.run("return document.documentElement.scrollWidth").asInt())
          .as(tab)
          .isLessThanOrEqualTo(380);
    }
  }

  @Test
  @Browser.ChromiumOnly
  void printingGivesTheWholeReportUnfolded() {
    browser.open(file, "#sequences");
    browser.run("addEventListener('beforeprint', () => window.kept = document.body.lastChild)");
    browser.call("Page.printToPDF", Map.of());
    browser.run("document.body.append(kept)");
    browser.call("Emulation.setEmulatedMedia", Map.of("media", "print"));

    assertThat(browser.texts("h2"))
        .hasSize(5)
        .endsWith("What could not be checked", "Roles", "Sequence headroom", "Access");
    assertThat(browser.texts(".finding")).hasSameSizeAs(report.findings());
    assertThat(browser.text("#paper"))
        .contains("SELECT (blocked: no schema USAGE) guest, \"PUBLIC\"");
    assertThat(browser.texts("nav, input")).isEmpty();
  }

  @Test
  @Browser.ChromiumOnly
  void withoutScriptsItShowsTheTextReport() {
    browser.call("Emulation.setScriptExecutionDisabled", Map.of("value", true));
    browser.load(file, "");

    assertThat(browser.text("main"))
        .contains("needs a browser with JavaScript", "REVOKE CREATE ON SCHEMA scratch FROM PUBLIC");
  }
}
