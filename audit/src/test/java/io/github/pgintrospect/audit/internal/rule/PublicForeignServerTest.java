package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.audit.internal.rule.exposure.PublicForeignServer;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class PublicForeignServerTest extends RuleScenario {
  PublicForeignServerTest() {
    super(new PublicForeignServer());
  }

  @Test
  void anyRoleDefinesMappingsAndServers() throws SQLException {
    sql(
        """
        CREATE FOREIGN DATA WRAPPER w; GRANT USAGE ON FOREIGN DATA WRAPPER w TO PUBLIC;
        CREATE SERVER open FOREIGN DATA WRAPPER w; GRANT USAGE ON FOREIGN SERVER open TO PUBLIC;
        CREATE SERVER closed FOREIGN DATA WRAPPER w; GRANT USAGE ON FOREIGN SERVER closed TO other
        """);
    String map = "CREATE USER MAPPING FOR app SERVER open";
    String define = "CREATE SERVER mine FOREIGN DATA WRAPPER w";
    as("app", "BEGIN", map, define, "ROLLBACK");
    remedy(assertFinds("MEDIUM open", "MEDIUM w"));
    assertDenied("app", map);
    assertDenied("app", define);
  }
}
