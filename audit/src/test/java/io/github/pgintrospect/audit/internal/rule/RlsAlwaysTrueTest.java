package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsAlwaysTrue;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RlsAlwaysTrueTest extends RuleScenario {
  RlsAlwaysTrueTest() {
    super(new RlsAlwaysTrue());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          USING (true)                        | HIGH   | DELETE FROM notes
          FOR DELETE TO app USING (1 = 1)     | MEDIUM | DELETE FROM notes
          FOR UPDATE USING (true) WITH CHECK (body = '') | HIGH | UPDATE notes SET body = ''
          """)
  void aRoleWritesRowsThatAreNotItsOwn(String policy, String severity, String write)
      throws SQLException {
    sql(NOTES + "GRANT ALL ON notes TO app; CREATE POLICY open ON notes " + policy);
    assertThat(as("app", "BEGIN", write)).isEqualTo("2");
    List<Finding> findings = assertFinds(severity + " public.notes");
    if (policy.startsWith("USING")) {
      remedy(findings);
    } else {
      overrule(findings, "the writes of");
    }
    assertThat(as("app", "BEGIN", write)).isEqualTo("1");
  }

  @Test
  void openReadingAndARestrictedWriteAreNoProblem() throws SQLException {
    sql(
        NOTES
            + """
            GRANT ALL ON notes TO app; CREATE POLICY reading ON notes FOR SELECT USING (true);
            CREATE POLICY adding ON notes FOR INSERT WITH CHECK (true);
            CREATE POLICY fence ON notes AS RESTRICTIVE USING (author = current_user)
            """);
    String forge = "INSERT INTO notes VALUES ('other')";
    assertDenied("app", forge);
    assertFinds();
    sql("DROP POLICY fence ON notes");
    assertThat(as("app", forge)).isEqualTo("1");
    remedy(assertFinds("HIGH public.notes"));
    assertDenied("app", forge);
  }
}
