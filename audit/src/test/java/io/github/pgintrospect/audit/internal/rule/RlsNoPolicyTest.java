package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsNoPolicy;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class RlsNoPolicyTest extends RuleScenario {
  RlsNoPolicyTest() {
    super(new RlsNoPolicy());
  }

  @Test
  void aGranteeSeesAnEmptyTableAndTheRemedyOpensNothing() throws SQLException {
    sql(NOTES + "GRANT SELECT ON notes TO app");
    assertFinds();
    sql("DROP POLICY own ON notes; CREATE POLICY no_rows ON notes AS RESTRICTIVE USING (true)");
    assertThat(as("app", "SELECT count(*) FROM notes")).isEqualTo("0");
    remedy(assertFinds("LOW public.notes"));
    assertThat(as("app", "SELECT count(*) FROM notes")).isEqualTo("0");
  }
}
