package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.audit.internal.rule.exposure.PublicCreate;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class PublicCreateTest extends RuleScenario {
  PublicCreateTest() {
    super(new PublicCreate());
  }

  @Test
  void anyRoleCreatesObjects() throws SQLException {
    sql(
        """
        CREATE SCHEMA open; GRANT ALL ON SCHEMA open TO PUBLIC;
        CREATE SCHEMA visible; GRANT USAGE ON SCHEMA visible TO PUBLIC;
        GRANT CREATE ON SCHEMA visible TO other
        """);
    sql("GRANT CREATE ON DATABASE " + db.name() + " TO PUBLIC");
    as("app", "CREATE TABLE open.t ()", "CREATE SCHEMA mine");
    remedy(assertFinds("HIGH open", "HIGH " + db.name()));
    assertDenied("other", "CREATE TABLE open.u ()");
    assertDenied("other", "CREATE SCHEMA another");
    as("app", "CREATE TABLE open.next_migration ()");
  }
}
