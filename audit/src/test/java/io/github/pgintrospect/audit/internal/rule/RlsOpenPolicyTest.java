package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsOpenPolicy;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;

class RlsOpenPolicyTest extends RuleScenario {
  RlsOpenPolicyTest() {
    super(new RlsOpenPolicy());
  }

  @Test
  void anOpenPolicyCancelsTheOneBesideIt() throws SQLException {
    sql(
        NOTES
            + "GRANT SELECT ON notes TO app, other; CREATE POLICY reports ON notes FOR SELECT TO other USING (true)");
    // One role is let in on purpose, and the other stays bound.
    assertThat(as("app", "SELECT count(*) FROM notes")).isEqualTo("1");
    assertFinds();

    sql("CREATE POLICY leftover ON notes FOR SELECT USING (current_user IS NOT NULL)");
    assertThat(as("app", "SELECT count(*) FROM notes")).isEqualTo("2");
    List<Finding> findings = assertFinds("MEDIUM public.notes");
    assertThat(findings.get(0).path().get(0)).contains("leftover", "own");

    sql("CREATE POLICY fence ON notes AS RESTRICTIVE USING (body = 'mine')");
    assertThat(as("app", "SELECT count(*) FROM notes")).isEqualTo("1");
    assertFinds();

    sql("DROP POLICY fence ON notes");
    overrule(findings, "reading");
    assertThat(as("app", "SELECT count(*) FROM notes")).isEqualTo("1");

    sql("DROP POLICY own ON notes; CREATE POLICY published ON notes FOR SELECT USING (true)");
    assertFinds();
  }
}
