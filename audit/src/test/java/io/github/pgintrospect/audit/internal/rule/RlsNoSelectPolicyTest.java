package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsNoSelectPolicy;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class RlsNoSelectPolicyTest extends RuleScenario {
  RlsNoSelectPolicyTest() {
    super(new RlsNoSelectPolicy());
  }

  @Test
  void aWriteThatReadsFindsNothing() throws SQLException {
    sql(
        NOTES
            + """
        DROP POLICY own ON notes; CREATE POLICY edit ON notes FOR UPDATE USING (author = current_user);
        CREATE TABLE forms (n int); ALTER TABLE forms ENABLE ROW LEVEL SECURITY;
        CREATE POLICY post ON forms FOR INSERT WITH CHECK (n > 0);
        GRANT SELECT, UPDATE ON notes TO app; GRANT INSERT ON forms TO app
        """);
    assertThat(as("app", "UPDATE notes SET body = '' WHERE author = 'app'")).isEqualTo("0");
    assertFinds("MEDIUM public.notes");
    sql("GRANT SELECT ON forms TO app; CREATE POLICY see ON notes FOR SELECT USING (true)");
    assertDenied("app", "INSERT INTO forms VALUES (1) RETURNING n");
    assertFinds("LOW public.forms");
  }
}
