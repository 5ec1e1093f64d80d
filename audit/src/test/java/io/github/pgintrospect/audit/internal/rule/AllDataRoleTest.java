package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.escalation.AllDataRole;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class AllDataRoleTest extends RuleScenario {
  AllDataRoleTest() {
    super(new AllDataRole());
  }

  @Test
  void aChainLeadsToThePasswordHashes() throws SQLException {
    if (db.major() < 14) {
      assertFinds();
      return;
    }
    sql(
        """
        CREATE ROLE reports IN ROLE pg_read_all_data; CREATE ROLE team NOINHERIT IN ROLE reports ROLE app;
        GRANT pg_write_all_data TO other; CREATE ROLE idle IN ROLE pg_read_all_data
        """);
    String[] read = {"SET ROLE reports", "SELECT count(*) > 0 FROM pg_authid"};
    assertThat(as("app", read)).isEqualTo("t");
    overrule(assertFinds("HIGH app", "HIGH other"), "backups");
    assertDenied("app", read);
  }
}
