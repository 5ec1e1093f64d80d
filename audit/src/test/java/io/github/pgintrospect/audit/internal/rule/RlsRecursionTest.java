package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsRecursion;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class RlsRecursionTest extends RuleScenario {
  RlsRecursionTest() {
    super(new RlsRecursion());
  }

  @Test
  void aPolicyThatReadsItsOwnTableFailsAndOneThatReadsAnotherDoesNot() throws SQLException {
    sql(
        NOTES
            + """
        CREATE TABLE staff (name name, boss name); ALTER TABLE staff ENABLE ROW LEVEL SECURITY;
        CREATE POLICY noted ON staff USING (name IN (SELECT author FROM notes));
        GRANT SELECT ON staff, notes TO app
        """);
    assertFinds();
    sql("CREATE POLICY peers ON staff USING (boss IN (SELECT s.boss FROM staff s))");
    assertFails("42P17", "app", "TABLE staff");
    assertFinds("MEDIUM public.staff");
  }
}
