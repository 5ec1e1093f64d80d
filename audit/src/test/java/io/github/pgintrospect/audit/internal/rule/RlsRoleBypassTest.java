package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsRoleBypass;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class RlsRoleBypassTest extends RuleScenario {
  RlsRoleBypassTest() {
    super(new RlsRoleBypass());
  }

  @Test
  void aLoginSetsARoleThatIgnoresPolicies() throws SQLException {
    sql(
        NOTES
            + """
            CREATE ROLE service BYPASSRLS ROLE app; CREATE ROLE unused BYPASSRLS;
            ALTER ROLE other BYPASSRLS; GRANT SELECT (body) ON notes TO service, unused
            """);
    assertThat(as("app", "SET ROLE service", "SELECT count(*) FROM notes")).isEqualTo("2");
    overrule(assertFinds("MEDIUM service"), "backup");
    assertThat(as("app", "SET ROLE service", "SELECT count(*) FROM notes")).isEqualTo("0");
  }
}
