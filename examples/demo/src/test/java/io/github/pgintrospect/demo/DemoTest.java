package io.github.pgintrospect.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@PostgresTest
class DemoTest {
  private final ByteArrayOutputStream out = new ByteArrayOutputStream();
  private final ByteArrayOutputStream err = new ByteArrayOutputStream();
  @TempDir Path folder;

  private int run(String url) {
    return Demo.run(
        url, file(), new PrintStream(out, true, UTF_8), new PrintStream(err, true, UTF_8));
  }

  private Path file() {
    return folder.resolve("audit-report.html");
  }

  private List<String> lines() {
    return out.toString(UTF_8).lines().map(line -> line.strip().replaceAll(" +", " ")).toList();
  }

  @Test
  void theShopGivesTypedAnswersAndEveryPlantedMistakeIsFound() {
    assertThat(run(null)).isZero();

    assertThat(err.toString(UTF_8)).isEmpty();
    assertThat(lines())
        .anyMatch(line -> line.startsWith("Connected to jdbc:pgintrospect:postgresql://"))
        .contains(
            "May I read sales.orders? false",
            "May web_app read and insert there? true",
            "May reporting read and update there? false",
            "Type 1043 with modifier 24 character varying(20)",
            "Sequence behind sales.orders.id sales.orders_id_seq",
            "Values that it has left 97,483,647",
            "GRANT USAGE ON SEQUENCE sales.returns_id_seq TO returns_desk;",
            "GRANT SELECT, UPDATE ON TABLE catalog.stock TO returns_desk;")
        .containsSubsequence(
            "No: migrator cannot run this migration",
            "SQL:5: permission denied for database shop",
            "run first: GRANT CREATE ON DATABASE shop TO shop_owner;",
            "add at the end: GRANT SELECT ON TABLE sales.order_totals TO web_app;")
        .anyMatch(line -> line.startsWith("HIGH public-data table loyalty.cards"))
        .contains(
            "HIGH rls-view-bypass sales.order_totals",
            "HIGH definer-search-path sales.cancel_order(integer)",
            "MEDIUM missing-sequence-usage sales.returns_id_seq",
            "LOW missing-schema-usage ledger",
            "HIGH sequence-exhaustion sales.orders_id_seq",
            "HIGH sequence-behind catalog.products_id_seq",
            "HIGH superuser-reachable ops",
            "HIGH public-data public.customers_backup")
        .endsWith(file().toString());
    assertThat(file()).content(UTF_8).contains("<title>Privilege audit of shop</title>");
  }

  @Test
  void aGivenDatabaseIsAuditedByARoleThatCannotWrite(Database db) throws SQLException {
    db.execute(
        """
        CREATE ROLE visitor LOGIN;
        ALTER ROLE visitor SET default_transaction_read_only = on;
        CREATE SCHEMA open_door;
        GRANT CREATE ON SCHEMA open_door TO PUBLIC;
        """);

    assertThat(run(db.wrappedUrl() + "?user=visitor")).isZero();

    assertThat(lines()).contains("HIGH public-create open_door").doesNotContain("Typed answers");
    assertThat(file()).content(UTF_8).contains("Privilege audit of " + db.name());
  }

  @Test
  void aFailureIsOneLineWithoutThePassword(Database db) {
    assertThat(run(db.url() + "?user=nobody&password=s3cret")).isEqualTo(3);
    assertThat(run("nonsense:s3cret")).isEqualTo(2);

    assertThat(err.toString(UTF_8))
        .hasLineCount(2)
        .contains("role \"nobody\" does not exist", "malformed db.url")
        .doesNotContain("s3cret");
    assertThat(file()).doesNotExist();
  }
}
