package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.internal.rule.exposure.PublicData;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;

class PublicDataTest extends RuleScenario {
  PublicDataTest() {
    super(new PublicData());
  }

  @Test
  void anyRoleReadsWhatPublicWasGrantedByAnyGrantor() throws SQLException {
    sql(
        NOTES
            + """
            GRANT SELECT ON notes TO PUBLIC;
            CREATE TABLE pay AS SELECT 7 AS amount; GRANT SELECT ON pay TO other WITH GRANT OPTION;
            CREATE TABLE people AS SELECT 1 AS id, 2 AS age; GRANT SELECT (age) ON people TO PUBLIC;
            CREATE TABLE private (); GRANT SELECT ON private TO app;
            CREATE SEQUENCE counter; GRANT UPDATE ON counter TO PUBLIC;
            SELECT lo_create(5000); GRANT SELECT ON LARGE OBJECT 5000 TO PUBLIC
            """);
    as("other", "GRANT SELECT ON pay TO PUBLIC");
    assertThat(as("app", "SELECT amount + age FROM pay, people")).isEqualTo("9");
    overrule(
        assertFinds(
            "HIGH public.pay",
            "HIGH public.people",
            "HIGH 5000",
            "MEDIUM public.counter",
            "LOW public.notes"),
        "meant to have");
    assertDenied("app", "TABLE pay");
    assertDenied("app", "SELECT age FROM people");
  }

  @Test
  void partitionsAreOneFindingOfTheirRoot() throws SQLException {
    sql(
        """
        CREATE TABLE log (k int) PARTITION BY LIST (k);
        CREATE TABLE log1 PARTITION OF log FOR VALUES IN (1);
        CREATE TABLE rest PARTITION OF log DEFAULT PARTITION BY LIST (k);
        CREATE TABLE log2 PARTITION OF rest DEFAULT; GRANT SELECT ON log1, log2 TO PUBLIC
        """);
    List<Finding> findings = assertFinds("HIGH public.log");
    assertThat(findings.get(0).covers()).containsExactly("public.log1", "public.log2");
    remedy(findings);
  }

  @Test
  void anExtensionsOwnGrantsAreOneFindingAndLaterOnesAreTheUsers() throws SQLException {
    sql("CREATE EXTENSION pg_stat_statements");
    Finding shipped = assertFinds("INFO pg_stat_statements").get(0);
    assertThat(shipped.objectType()).isEqualTo("extension");
    assertThat(shipped.covers()).contains("public.pg_stat_statements");

    sql("DROP EXTENSION pg_stat_statements; CREATE EXTENSION pg_buffercache");
    sql("GRANT SELECT ON pg_buffercache TO PUBLIC");
    assertThat(assertFinds("HIGH public.pg_buffercache").get(0).extension())
        .isEqualTo("pg_buffercache");
  }

  @Test
  void theOwnerOfAMaterializedViewCanStillRefreshIt() throws SQLException {
    sql(
        """
        CREATE TABLE sales (n int); GRANT SELECT ON sales TO PUBLIC;
        CREATE MATERIALIZED VIEW total AS SELECT sum(n) FROM sales;
        ALTER MATERIALIZED VIEW total OWNER TO app
        """);
    remedy(assertFinds("HIGH public.sales"));
    assertThat(as("app", "REFRESH MATERIALIZED VIEW total", "SELECT count(*) FROM total"))
        .isEqualTo("1");
    assertDenied("other", "TABLE sales");
  }
}
