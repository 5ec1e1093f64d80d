package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.internal.rule.exposure.ColumnGrantOverridden;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;

class ColumnGrantOverriddenTest extends RuleScenario {
  ColumnGrantOverriddenTest() {
    super(new ColumnGrantOverridden());
  }

  @Test
  void aGrantOnTheTableOpensTheColumnsThatWereLeftOut() throws SQLException {
    sql(
        """
        CREATE TABLE staff AS SELECT 'ann' AS who, 9 AS wage; CREATE ROLE team ROLE app;
        GRANT SELECT (who) ON staff TO app; GRANT UPDATE ON staff TO app; GRANT SELECT ON staff TO other;
        GRANT SELECT (who) ON staff TO PUBLIC
        """);
    assertDenied("app", "SELECT wage FROM staff");
    assertFinds();

    sql("GRANT SELECT ON staff TO team");
    assertThat(as("app", "SELECT wage FROM staff")).isEqualTo("9");
    List<Finding> findings = assertFinds("LOW public.staff");
    assertThat(findings.get(0).path()).anyMatch(line -> line.contains("wage"));
    overrule(findings, "other columns");
    assertDenied("app", "SELECT wage FROM staff");
    assertThat(as("app", "SELECT who FROM staff")).isEqualTo("ann");
  }
}
