package io.github.pgintrospect.usage;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

@PostgresTest
class ExamplesTest {
  private static String url;

  private interface Example {
    void run(String[] args) throws IOException, SQLException;
  }

  @BeforeAll
  static void shop(Database db) throws IOException, SQLException {
    db.execute(Files.readString(Path.of("src/main/resources/shop.sql")));
    url = db.url() + "?user=clerk";
  }

  private static void assertPrints(Example example, String expected) throws SQLException {
    assertThat(printedBy(example)).isEqualToNormalizingNewlines(expected);
  }

  private static String printedBy(Example example) throws SQLException {
    PrintStream console = System.out;
    ByteArrayOutputStream printed = new ByteArrayOutputStream();
    System.setOut(new PrintStream(printed, true, UTF_8));
    try {
      example.run(new String[] {url});
    } catch (IOException e) {
      throw new AssertionError(e);
    } finally {
      System.setOut(console);
    }
    return printed.toString(UTF_8);
  }

  @Test
  void privilegesIncludeInheritedAndColumnGrants() throws SQLException {
    assertPrints(
        AskAboutPrivileges::main,
        """
        read: true
        stage: [SELECT, INSERT, UPDATE]
        reporting reads and writes: false
        """);
  }

  @Test
  void aCachedAnswerFollowsTheRole() throws SQLException {
    assertPrints(
        CacheThroughTheDriver::main,
        """
        asked: true
        cached: true
        as reporting: false
        """);
  }

  @Test
  void startUpListsAllThatIsMissing() throws SQLException {
    assertPrints(
        RequireAtStartUp::main,
        """
        Required privileges are missing:
          UPDATE (total) ON TABLE sales.orders: not granted
          SELECT ON TABLE sales.refunds: the object does not exist
        """);
  }

  @Test
  void theEffectivePathLeavesOutAMissingSchema() throws SQLException {
    assertPrints(
        ResolveNames::main,
        """
        set: sales, archive, public
        in effect: [pg_catalog, sales, public]
        orders: sales.orders
        refunds: Optional.empty
        """);
  }

  @Test
  void typesAreDecoded() throws SQLException {
    assertPrints(
        DescribeTypes::main,
        """
        character varying(20)
        NUMERIC with scale 2
        [open, paid, sent]
        """);
  }

  @Test
  void aTableIsListed() throws SQLException {
    assertPrints(
        DescribeTable::main,
        """
        id | bigint | IDENTITY_BY_DEFAULT | - | -
        customer | smallint | NONE | - | -
        stage | stage | NONE | 'open'::stage | -
        total | amount | NONE | - | With tax
        FOREIGN KEY (customer) REFERENCES customers(id)
        PRIMARY KEY (id)
        """);
  }

  @Test
  void sequencesShowTheirTrouble() throws SQLException {
    assertPrints(
        WatchSequences::main,
        """
        sales.customers_id_seq: 92% used, AHEAD
        sales.orders_id_seq: 0% used, BEHIND
        SELECT pg_catalog.setval('sales.orders_id_seq', GREATEST(500, last_value)) FROM sales.orders_id_seq
        """);
  }

  @Test
  void aMigrationFailsWithItsViolationsAndFindings() throws SQLException {
    assertThat(printedBy(CheckAMigration::main))
        .containsSubsequence(
            "1 violation of shop-policy.yaml",
            "  - clerk has INSERT on table sales.orders",
            "      REVOKE INSERT ON TABLE sales.orders FROM clerk;",
            "at or above high",
            "  - HIGH sequence-exhaustion sequence sales.customers_id_seq");
  }
}
