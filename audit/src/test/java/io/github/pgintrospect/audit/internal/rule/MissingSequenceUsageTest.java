package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.grants.MissingSequenceUsage;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class MissingSequenceUsageTest extends RuleScenario {
  MissingSequenceUsageTest() {
    super(new MissingSequenceUsage());
  }

  @Test
  void aSerialColumnNeedsAGrantAndAnIdentityColumnDoesNot() throws SQLException {
    sql(
        """
        CREATE TABLE old (id serial, v int); GRANT INSERT (v) ON old TO app;
        CREATE TABLE modern (id int GENERATED ALWAYS AS IDENTITY); GRANT INSERT ON modern TO app;
        CREATE TABLE served (id serial); GRANT INSERT ON served TO app;
        GRANT UPDATE ON served_id_seq TO app
        """);
    as("app", "INSERT INTO modern DEFAULT VALUES", "INSERT INTO served DEFAULT VALUES");
    assertDenied("app", "INSERT INTO old (v) VALUES (1)");
    remedy(assertFinds("MEDIUM public.old_id_seq"));
    assertThat(as("app", "INSERT INTO old (v) VALUES (1)")).isEqualTo("1");
  }
}
