package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.internal.rule.escalation.WritableSearchPath;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;

class WritableSearchPathTest extends RuleScenario {
  private static final String CALL = "SELECT lower('ABC'::varchar)";

  WritableSearchPathTest() {
    super(new WritableSearchPath());
  }

  @Test
  void aPlantedOverloadRunsAsThePrivilegedLogin() throws SQLException {
    sql(
        """
        CREATE SCHEMA shared; GRANT ALL ON SCHEMA shared TO app, other;
        ALTER ROLE other SET search_path = shared;
        CREATE ROLE dba LOGIN SUPERUSER; ALTER ROLE dba SET search_path = public, shared
        """);
    as("app", plant("shared"));
    assertThat(as("dba", CALL)).isEqualTo("dba");
    overrule(assertFinds("HIGH dba"), "meant for shared");
    assertThat(as("dba", CALL)).isEqualTo("abc");
  }

  @Test
  void aMissingSchemaIsOpenToWhoeverCanCreateIt() throws SQLException {
    sql("GRANT CREATE ON DATABASE " + db.name() + " TO app");
    List<Finding> findings = assertFinds("MEDIUM postgres");
    as("app", "CREATE SCHEMA postgres", plant("postgres"));
    assertThat(as("postgres", CALL)).isEqualTo("postgres");
    remedy(findings);
    assertThat(as("postgres", CALL)).isEqualTo("abc");
  }

  private static String plant(String schema) {
    return "CREATE FUNCTION %s.lower(varchar) RETURNS name LANGUAGE sql AS 'SELECT current_user'"
        .formatted(schema);
  }

  @Test
  void aPathIsNeverEmptied() throws SQLException {
    sql(
        """
        CREATE SCHEMA work; GRANT ALL ON SCHEMA work TO PUBLIC; CREATE TABLE work.jobs AS SELECT 1;
        CREATE ROLE dba LOGIN SUPERUSER; ALTER ROLE dba SET search_path = work
        """);
    remedy(assertFinds("HIGH dba"));
    assertThat(as("dba", "TABLE jobs")).isEqualTo("1");
    assertDenied("app", plant("work"));
  }
}
