package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.grants.MissingSchemaUsage;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class MissingSchemaUsageTest extends RuleScenario {
  MissingSchemaUsageTest() {
    super(new MissingSchemaUsage());
  }

  @Test
  void aGranteeCannotNameTheTable() throws SQLException {
    sql(
        """
        CREATE ROLE readers ROLE app;
        CREATE SCHEMA shut; CREATE TABLE shut.t AS SELECT 1; GRANT SELECT ON shut.t TO readers;
        CREATE SCHEMA fine; CREATE TABLE fine.t AS SELECT 1; GRANT SELECT ON fine.t TO readers;
        GRANT USAGE ON SCHEMA fine TO app
        """);
    assertDenied("app", "TABLE shut.t");
    remedy(assertFinds("LOW shut"));
    assertThat(as("app", "TABLE shut.t")).isEqualTo("1");
  }
}
