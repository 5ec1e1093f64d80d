package io.github.pgintrospect.audit.report.internal.html;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.report.ReportFormat;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** 10,000 tables and 200 roles. Times are printed for the manual, and never asserted. */
@Tag("browser")
class LargeReportTest {
  private static final Path FILE = Path.of("target", "large-report.html");
  private static final String ELEMENTS = "return document.querySelectorAll('*').length";

  @BeforeAll
  static void write() throws IOException {
    Report report = Audit.defaults().run(Samples.large());
    long start = System.nanoTime();
    ReportFormat.HTML.write(report, FILE);
    System.out.printf(
        Locale.ROOT,
        "%,d findings, %,d bytes, written in %,d ms%n",
        report.findings().size(),
        Files.size(FILE),
        (System.nanoTime() - start) / 1_000_000);
  }

  @Test
  void itStaysUnderTenMegabytes() throws IOException {
    assertThat(Files.size(FILE)).isLessThan(10_000_000);
  }

  @Test
  void everyViewDrawsOnlyALittleOfIt(@TempDir Path profile) throws Exception {
    try (Browser browser = new Browser(profile)) {
      step(browser, "open", () -> browser.open(FILE, ""));
      assertThat(browser.text("h2")).startsWith("10,000 open findings");
      browser.press("/");
      step(browser, "findings", () -> browser.type("s49. _9999"));
      assertThat(browser.texts(".finding")).hasSize(1);

      step(browser, "matrix", () -> browser.click("nav a", "Access"));
      assertThat(browser.text(".status")).isEqualTo("10,050 objects × 200 roles");

      browser.run("document.querySelector('.grid').focus()");
      step(browser, "last cell", () -> browser.press("Ctrl+End"));
      assertThat(browser.texts(".cell .name")).contains("group_039", "s9");
      step(browser, "page up", () -> browser.press("PageUp"));
      step(browser, "open a cell", () -> browser.press("Enter"));
      assertThat(browser.text("dialog")).contains("group_039 on s", "granted to PUBLIC");

      browser.press("Escape");
      step(browser, "filter", () -> browser.choose("All privileges", "DELETE"));
      browser.press("/");
      step(browser, "search", () -> browser.type("s49. _9999"));
      assertThat(browser.text(".cell[role=rowheader] .name")).endsWith("_9999");

      step(browser, "role graph", () -> browser.click("nav a", "Roles"));
      assertThat(browser.text("figcaption")).contains("160 roles with no members are counted");
      step(browser, "role page", () -> browser.click("td a", "login_050"));
      assertThat(browser.texts(".more")).contains("Showing 100 of 10,050. Show more");
      browser.click(".table .more button", "Show more");
      assertThat(browser.texts(".more")).contains("Showing 200 of 10,050. Show more");

      browser.run(
          "document.querySelectorAll('.table:has(.more:not([hidden])) tr')[180].scrollIntoView()");
      int place = browser.run("return Math.round(scrollY)").asInt();
      browser.await("location.hash.includes('at=0_" + place + "')");
      step(browser, "reload", browser::reload);
      assertThat(browser.texts(".more")).contains("Showing 200 of 10,050. Show more");
      assertThat(browser.run("return Math.round(scrollY)").asInt()).isEqualTo(place).isPositive();

      browser.open(FILE, "#summary");
      browser.click("dd button", "and 9,991 more");
      browser.click("dd button", "more lines");
      browser.run("document.querySelector('.finding a').click()");
      browser.await("document.body.dataset.view === 'roles'");
      browser.back();
      assertThat(browser.text(".finding")).contains("and 8,991 more").doesNotContain("more lines");

      browser.open(FILE, "#access");
      browser.run("document.querySelector('.grid').focus()");
      browser.press("Ctrl+End", "PageUp", "Enter");
      List<String> inSight = browser.texts(".cell .name");
      String panel = browser.text("dialog h2");
      browser.open(FILE, browser.fragment());
      assertThat(browser.texts(".cell .name")).isEqualTo(inSight);
      assertThat(browser.text("dialog h2")).isEqualTo(panel).isNotEmpty();
      assertThat(browser.drainProblems()).isEmpty();
    }
  }

  private static void step(Browser browser, String name, Runnable action) {
    long start = System.nanoTime();
    action.run();
    long millis = (System.nanoTime() - start) / 1_000_000;
    int elements = browser.run(ELEMENTS).asInt();
    System.out.printf(Locale.ROOT, "%-12s %,6d ms %,6d elements%n", name, millis, elements);
    assertThat(elements).as(name).isLessThan(5000);
  }
}
