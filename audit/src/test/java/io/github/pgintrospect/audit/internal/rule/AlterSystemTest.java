package io.github.pgintrospect.audit.internal.rule;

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
      remedy(assertFinds("HIGH archive_command", "LOW work_mem"));
    }
    assertFinds();
    assertDenied("app", change);
  }
}
