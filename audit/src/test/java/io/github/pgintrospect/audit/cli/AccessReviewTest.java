package io.github.pgintrospect.audit.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.detekt.sarif4k.SarifSerializer;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What an access review relies on in the output. */
@PostgresTest
class AccessReviewTest {
  private Cli cli;

  @BeforeEach
  void load(Database database) throws Exception {
    cli = Cli.library(database);
  }

  @Test
  void sarifFitsAModelThatWasGeneratedFromItsSchema() throws Exception {
    // The stored report has an accepted finding, so the log has a suppression.
    String log =
        Cli.offline()
            .run("audit", "--from", Cli.resource("report-v1.json"), "-f", "sarif")
            .expect(0)
            .out();

    assertThat(SarifSerializer.INSTANCE.fromJson(log).getRuns().get(0).getResults())
        .anyMatch(result -> result.getSuppressions() != null);
    assertThat(SarifSerializer.INSTANCE.fromJson(cli.run("audit", "-f", "sarif").out()).getRuns())
        .hasSize(1);
    for (String word : new String[] {"ruleIndex", "error", "executionSuccessful"}) {
      assertThatThrownBy(
              () ->
                  SarifSerializer.INSTANCE.fromJson(log.replace('"' + word + '"', "\"misspelt\"")))
          .isInstanceOf(IllegalArgumentException.class);
    }
  }

  @Test
  void aSavedReportKnowsWhichColumnsExist(@TempDir Path folder) throws Exception {
    Path report = folder.resolve("report.json");
    cli.run("audit", "-o", report).expect(0);
    Path withoutStructure = Cli.resource("report-v1.json");

    assertThat(
            Cli.offline()
                .run("who", "SELECT", "lending.books.titel", "--from", withoutStructure)
                .err())
        .contains("not checked: whether column lending.books.titel exists");

    Cli.offline().run("why", "ada", "SELECT", "lending.books.title", "--from", report).expect(0);
    Cli.offline()
        .run("why", "ada", "SELECT", "lending.books.titel", "--from", report)
        .refused(2, "lending.books.titel");
    Cli.offline()
        .run("who", "SELECT", "lending.books.titel", "--from", report)
        .refused(2, "lending.books.titel");
  }

  @Test
  void whoNamesThoseWithOnlySomeColumns(Database database) throws Exception {
    database.execute("GRANT UPDATE (name, fines) ON lending.members TO ada");

    assertThat(cli.run("who", "UPDATE", "lending.members").expect(0).words())
        .containsSubsequence("Only on some columns", "ada: fines, name");
  }

  @Test
  void alterSystemNeedsNoQuotes(Database database) throws Exception {
    if (database.major() >= 15) {
      database.execute("GRANT ALTER SYSTEM ON PARAMETER work_mem TO ada");
    }

    cli.run("why", "ada", "alter", "system", "work_mem").expect(database.major() >= 15 ? 0 : 2);
  }

  @Test
  void theSummaryOfARoleShowsItsAttributes(Database database) throws Exception {
    database.execute("ALTER ROLE ada REPLICATION BYPASSRLS");

    assertThat(cli.run("audit").out()).contains("ada (login, REPLICATION, BYPASSRLS)");
  }

  @Test
  void theScriptLeavesAnExtensionAsItWasShipped(Database database) throws Exception {
    database.execute("CREATE EXTENSION pg_stat_statements");
    String script = cli.run("audit", "--schema", "public", "-f", "sql").out();
    database.execute(script);

    assertThat(script).contains("-- REVOKE SELECT ON TABLE public.pg_stat_statements FROM PUBLIC");
    assertThat(
            Sql.column(
                database.connect(),
                "SELECT has_table_privilege('ada', 'public.pg_stat_statements', 'SELECT')::text"))
        .containsExactly("true");
  }
}
