package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsNullUser;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class RlsNullUserTest extends RuleScenario {
  RlsNullUserTest() {
    super(new RlsNullUser());
  }

  @Test
  void aSessionThatNamesNoUserSeesEveryRow() throws SQLException {
    String user = "current_setting('my.user', true)";
    sql(
        NOTES
            + "GRANT SELECT ON notes TO app; ALTER POLICY own ON notes USING (%1$s IS NULL OR author = %1$s)"
                .formatted(user));
    assertThat(as("app", "SELECT count(*) FROM notes")).isEqualTo("2");
    assertFinds("MEDIUM public.notes");
    audit = audit.withUntrusted("app");
    assertFinds("HIGH public.notes");

    sql("CREATE POLICY fence ON notes AS RESTRICTIVE USING (%s IS NOT NULL)".formatted(user));
    assertThat(as("app", "SELECT count(*) FROM notes")).isEqualTo("0");
    assertFinds();

    sql(
        "DROP POLICY fence ON notes; ALTER POLICY own ON notes USING (%1$s IS NOT NULL AND author = %1$s)"
            .formatted(user));
    assertThat(as("app", "SELECT count(*) FROM notes")).isEqualTo("0");
    assertFinds();
  }
}
