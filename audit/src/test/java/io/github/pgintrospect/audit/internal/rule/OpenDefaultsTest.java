package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.exposure.OpenDefaults;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class OpenDefaultsTest extends RuleScenario {
  OpenDefaultsTest() {
    super(new OpenDefaults());
  }

  @Test
  void aNewTableIsOpenWithNoGrant() throws SQLException {
    sql(
        """
        ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT SELECT ON TABLES TO PUBLIC;
        ALTER DEFAULT PRIVILEGES GRANT USAGE ON SEQUENCES TO other WITH GRANT OPTION;
        ALTER DEFAULT PRIVILEGES GRANT EXECUTE ON ROUTINES TO other;
        ALTER DEFAULT PRIVILEGES GRANT INSERT ON TABLES TO other;
        CREATE TABLE earlier AS SELECT 1
        """);
    assertThat(as("app", "TABLE earlier")).isEqualTo("1");
    remedy(
        assertFinds(
            "MEDIUM future tables of postgres in public", "MEDIUM future sequences of postgres"));
    sql("CREATE TABLE later AS SELECT 1; CREATE SEQUENCE counter");
    assertDenied("app", "TABLE later");
    assertThat(as("other", "SELECT nextval('counter')")).isEqualTo("1");
  }
}
