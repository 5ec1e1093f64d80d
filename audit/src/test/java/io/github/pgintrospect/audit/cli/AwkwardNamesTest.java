package io.github.pgintrospect.audit.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.name.Identifiers;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.regex.Pattern;
import org.commonmark.ext.gfm.tables.TablesExtension;
import org.commonmark.parser.Parser;
import org.commonmark.renderer.html.HtmlRenderer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@PostgresTest
class AwkwardNamesTest {
  private static final List<String> NAMES =
      List.of(
          "=1+1",
          "@team",
          "a\"b,c'd",
          "two\nlines;",
          "\033[2Jclear",
          "<b>x</b> &amp;",
          "[a](b) *c* _d_ `e` f|g",
          "```",
          "{0}",
          "no",
          "007",
          "PUBLIC",
          "s.*",
          "é 日本 \u202Eabc",
          "back\\slash");

  private List<String> names;
  private Cli cli;

  @BeforeEach
  void create(Database database) throws SQLException {
    // From 19 a role's name cannot hold a line break.
    names =
        database.major() < 19
            ? NAMES
            : NAMES.stream().map(name -> name.replace('\n', '\f')).toList();
    database.execute("CREATE ROLE middle; REVOKE CREATE ON SCHEMA public FROM PUBLIC");
    for (String name : names) {
      database.execute(
          """
          CREATE ROLE NAME LOGIN;
          CREATE SCHEMA NAME;
          CREATE TABLE NAME.NAME (NAME serial);
          CREATE PROCEDURE NAME.NAME(NAME.NAME) LANGUAGE sql SECURITY DEFINER AS 'SELECT 1';
          GRANT USAGE ON SCHEMA NAME TO NAME, middle;
          GRANT UPDATE (NAME) ON NAME.NAME TO NAME;
          GRANT SELECT ON NAME.NAME TO middle WITH GRANT OPTION;
          SET ROLE middle;
          GRANT SELECT ON NAME.NAME TO PUBLIC
          """
              .replace("NAME", Identifiers.quote(name)));
    }
    cli = Cli.on(database, "postgres");
  }

  @Test
  void namesStayTextInEveryFormat() throws IOException {
    assertThat(
            AuditCommandTest.rows(cli.run("audit", "-f", "csv").out()).stream()
                .filter(row -> row.get(1).equals("column"))
                .map(row -> row.get(4)))
        .containsExactlyInAnyOrderElementsOf(
            names.stream().map(name -> name.replaceFirst("^[=@]", "'$0")).toList());
    assertThat(cli.run("audit", "-f", "json").json().at("/snapshot/roles").findValuesAsText("name"))
        .containsAll(names);
    assertThat(
            cli.run("audit", "-f", "sarif").json().at("/runs/0/results").findValuesAsText("text"))
        .anyMatch(text -> text.contains("{{0}}"))
        .noneMatch(text -> text.contains("[a](b)"));
    for (ReportFormat format : ReportFormat.values()) {
      assertThat(cli.onTerminal().with("NO_COLOR", "1").run("audit", "-f", format).expect(0).out())
          .as(format.name())
          .doesNotContain("\033", "\u202E");
    }

    var tables = List.of(TablesExtension.create());
    for (String command : List.of("audit", "sequences")) {
      String markdown = cli.run(command, "-f", "markdown").out();
      String html =
          HtmlRenderer.builder()
              .extensions(tables)
              .build()
              .render(Parser.builder().extensions(tables).build().parse(markdown));
      assertThat(Pattern.compile("<(\\w+)").matcher(html).results().map(tag -> tag.group(1)))
          .isSubsetOf(
              "p", "h3", "strong", "ul", "li", "pre", "code", "table", "thead", "tbody", "tr", "th",
              "td");
      assertThat(html).contains("&lt;b&gt;x&lt;/b&gt; &amp;amp;", "[a](b) *c* _d_ `e` f|g");
      assertThat(html.replaceAll("(?s)<code.*?</code>", "")).doesNotContain("@team");
    }
  }

  @Test
  void remedyScriptRunsAndClearsTheFindings(Database database) throws Exception {
    cli.run("audit", "--fail-on", "medium").expect(1);
    database.execute(cli.run("audit", "-f", "sql").out());

    cli.run("audit", "--fail-on", "medium").expect(0);
    assertThat(
            Sql.bool(
                database.connect(),
                "SELECT has_table_privilege('public', '\"=1+1\".\"=1+1\"', 'SELECT')"))
        .isFalse();
  }

  @Test
  void policyAndSavedReportKeepEveryName(Database database, @TempDir Path folder) throws Exception {
    Path policy = folder.resolve("policy.yaml");
    Path report = folder.resolve("report.json");
    cli.run("policy", "-o", policy).expect(0);
    cli.run("audit", "-o", report).expect(0);
    cli.run("check", policy).expect(0);

    for (String name : names) {
      database.execute(
          "REVOKE UPDATE ON NAME.NAME FROM NAME; GRANT EXECUTE ON PROCEDURE NAME.NAME TO NAME; GRANT DELETE ON NAME.NAME TO NAME"
              .replace("NAME", Identifiers.quote(name)));
    }
    database.execute(cli.run("check", policy, "-f", "sql").expect(1).out());

    cli.run("diff", report).expect(0);
  }
}
