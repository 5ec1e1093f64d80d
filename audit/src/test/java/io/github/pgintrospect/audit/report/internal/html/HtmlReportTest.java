package io.github.pgintrospect.audit.report.internal.html;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.report.ReportFormat;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.io.StringWriter;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** What can be told from the file without a browser. */
@PostgresTest
class HtmlReportTest {
  private static Report report;

  @BeforeAll
  static void audit(Database db) throws SQLException {
    db.execute(Samples.LIBRARY);
    report = Audit.defaults().run(db.connectAs("clerk"));
  }

  @Test
  void cellsEqualTheServersAnswers(Database db) throws Exception {
    JsonNode data = data(html(report));
    List<String> shown = new ArrayList<>();
    for (JsonNode object : data.get("objects")) {
      JsonNode row = data.get("rows").get(object.get("row").asInt());
      for (int i = 0; i < row.size() && object.get("kind").asText().equals("table"); i++) {
        for (JsonNode mark : data.get("cells").get(row.get(i).asInt()).get("marks")) {
          if ((mark.get(1).asInt() & 1) == 1) {
            String role = data.get("columns").get(i).asText();
            shown.add(role + ' ' + mark.get(0).asText() + ' ' + object.get("name").asText());
          }
        }
      }
    }

    assertThat(shown)
        .contains("clerk UPDATE lib.books", "\"PUBLIC\" SELECT lib.books")
        .containsExactlyInAnyOrderElementsOf(
            Sql.column(
                db.connect(),
                """
                SELECT concat_ws(' ', shown, privilege_type, c.oid::regclass)
                FROM pg_class c, aclexplode(acldefault('r', c.relowner)),
                     (SELECT rolname, quote_ident(rolname) FROM pg_roles
                      WHERE NOT rolsuper AND rolname !~ '^pg_'
                      UNION SELECT 'public', 'PUBLIC') r (name, shown)
                WHERE relnamespace = 'lib'::regnamespace AND relkind = 'r'
                  AND has_table_privilege(name, c.oid, privilege_type)
                """));
  }

  @Test
  void namesAndCommentsAddNoMarkup() throws IOException {
    String html = html(report);

    assertThat(html).doesNotContain("<img", "<!--", "\u202e").containsOnlyOnce("id=\"data\"");
    assertThat(Pattern.compile("</?script").matcher(html).results().map(MatchResult::group))
        .containsExactly("<script", "</script", "<script", "</script");
    assertThat(data(html).findValuesAsText("comment"))
        .containsExactlyInAnyOrder(Samples.HOSTILE, Samples.HOSTILE + "<U+202E>");
  }

  @Test
  void aFilterNarrowsRowsAndColumns() throws IOException {
    AccessFilter filter = AccessFilter.DEFAULT.withSchemas("scratch").withRoles("de*");

    JsonNode data = data(html(Audit.defaults().withFilter(filter).run(report.snapshot())));

    assertThat(data.get("columns")).map(JsonNode::asText).containsExactly("deploy", "desk");
    assertThat(data.get("objects").findValuesAsText("name")).containsExactly("scratch");
    assertThat(data.get("sequences")).isEmpty();
  }

  @Test
  void oneSnapshotGivesOneFile() throws IOException {
    assertThat(html(Audit.defaults().run(report.snapshot()))).isEqualTo(html(report));
  }

  static String html(Report report) throws IOException {
    StringWriter out = new StringWriter();
    ReportFormat.HTML.write(report, out);
    return out.toString();
  }

  private static JsonNode data(String html) throws IOException {
    int start = html.indexOf('>', html.indexOf("id=\"data\"")) + 1;
    return new ObjectMapper().readTree(html.substring(start, html.indexOf("</script>", start)));
  }
}
