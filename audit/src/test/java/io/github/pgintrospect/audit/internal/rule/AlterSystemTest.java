package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.audit.internal.rule.escalation.AlterSystem;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class AlterSystemTest extends RuleScenario {
  AlterSystemTest() {
    super(new AlterSystem());
  }

  @Test
  void aGrantLetsARoleRewriteTheConfiguration() throws SQLException {
    String change = "ALTER SYSTEM RESET archive_command";
    if (db.major() >= 15) {
      sql("GRANT ALTER SYSTEM ON PARAMETER archive_command, work_mem TO app");
      sql("GRANT SET ON PARAMETER log_statement TO other");
      as("app", change);
      overrule(assertFinds("HIGH archive_command", "LOW work_mem"), "granted it by name");
    }
    assertFinds();
    assertDenied("app", change);
  }
}
