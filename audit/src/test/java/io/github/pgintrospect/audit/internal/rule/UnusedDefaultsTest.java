package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.grants.UnusedDefaults;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class UnusedDefaultsTest extends RuleScenario {
  UnusedDefaultsTest() {
    super(new UnusedDefaults());
  }

  @Test
  void defaultsReachOnlyWhatTheirOwnRoleMakes() throws SQLException {
    sql(
        """
        CREATE SCHEMA shop AUTHORIZATION other; GRANT USAGE ON SCHEMA shop TO app;
        ALTER DEFAULT PRIVILEGES IN SCHEMA shop, public GRANT SELECT ON TABLES TO app;
        CREATE TABLE mine ()
        """);
    assertFinds();
    as("other", "CREATE TABLE shop.earlier AS SELECT 1");
    assertDenied("app", "TABLE shop.earlier");
    remedy(assertFinds("LOW future tables of postgres in shop"));
    as("other", "CREATE TABLE shop.later AS SELECT 1");
    assertThat(as("app", "TABLE shop.later")).isEqualTo("1");
  }
}
