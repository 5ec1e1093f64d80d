package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.audit.internal.rule.escalation.ReplicationLogin;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class ReplicationLoginTest extends RuleScenario {
  ReplicationLoginTest() {
    super(new ReplicationLogin());
  }

  @Test
  void theAttributeCountsForALoginAndAfterSetRole() throws SQLException {
    sql(
        "CREATE ROLE streams REPLICATION ROLE app; ALTER ROLE other REPLICATION; CREATE ROLE idle REPLICATION");
    String drop = "SELECT pg_drop_replication_slot('none')";
    assertFails("42704", "app", "SET ROLE streams", drop);
    overrule(assertFinds("MEDIUM app", "MEDIUM other"), "standbys");
    assertDenied("other", drop);
    assertDenied("app", "SET ROLE streams");
  }
}
