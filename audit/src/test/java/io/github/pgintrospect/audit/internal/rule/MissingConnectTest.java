package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.grants.MissingConnect;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class MissingConnectTest extends RuleScenario {
  MissingConnectTest() {
    super(new MissingConnect());
  }

  @Test
  void aGranteeCannotGetIn() throws SQLException {
    sql("CREATE ROLE readers ROLE app; CREATE TABLE t AS SELECT 1; GRANT SELECT ON t TO readers");
    sql("REVOKE CONNECT ON DATABASE " + db.name() + " FROM PUBLIC");
    assertDenied("app", "TABLE t");
    remedy(assertFinds("LOW app"));
    assertThat(as("app", "TABLE t")).isEqualTo("1");
  }
}
