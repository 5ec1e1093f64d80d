package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.internal.rule.exposure.GrantOption;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;

class GrantOptionTest extends RuleScenario {
  GrantOptionTest() {
    super(new GrantOption());
  }

  @Test
  void aGranteePassesAccessOnAndTheRemedyKeepsWhatWasPassed() throws SQLException {
    sql(
        """
        CREATE ROLE third LOGIN; CREATE ROLE late LOGIN;
        CREATE TABLE pay AS SELECT 7; GRANT SELECT ON pay TO app WITH GRANT OPTION;
        CREATE TABLE own (); ALTER TABLE own OWNER TO other;
        GRANT ALL ON own TO other WITH GRANT OPTION; GRANT SELECT ON own TO app
        """);
    as("app", "GRANT SELECT ON pay TO other WITH GRANT OPTION");
    as("other", "GRANT SELECT ON pay TO third");
    List<Finding> findings = assertFinds("MEDIUM public.pay");
    assertThat(findings.get(0).roles()).containsExactly("app", "other");
    remedy(findings);
    assertThat(as("third", "TABLE pay")).isEqualTo("7");
    as("app", "GRANT SELECT ON pay TO late");
    assertDenied("late", "TABLE pay");
  }
}
