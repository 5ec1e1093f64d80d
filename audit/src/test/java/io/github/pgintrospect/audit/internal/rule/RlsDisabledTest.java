package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsDisabled;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class RlsDisabledTest extends RuleScenario {
  RlsDisabledTest() {
    super(new RlsDisabled());
  }

  @Test
  void policiesDoNothingUntilRowSecurityIsEnabled() throws SQLException {
    sql(NOTES + "GRANT SELECT ON notes TO app; CREATE TABLE plain ()");
    assertFinds();
    sql("ALTER TABLE notes DISABLE ROW LEVEL SECURITY");
    assertThat(as("app", "SELECT count(*) FROM notes")).isEqualTo("2");
    remedy(assertFinds("HIGH public.notes"));
    assertThat(as("app", "SELECT count(*) FROM notes")).isEqualTo("1");
  }

  @Test
  void aStrangerIsNotLeftWithTruncate() throws SQLException {
    sql(NOTES + "CREATE ROLE anon ROLE app; GRANT ALL ON notes TO anon");
    sql("ALTER TABLE notes DISABLE ROW LEVEL SECURITY");
    remedy(assertFinds("HIGH public.notes"));
    assertDenied("app", "TRUNCATE notes");
    assertThat(as("app", "SELECT count(*) FROM notes")).isEqualTo("1");
  }

  @Test
  void aMemberOfASuperuserRoleIsNotLockedOut() throws SQLException {
    sql(
        """
        CREATE ROLE chief SUPERUSER; GRANT chief TO app;
        CREATE TABLE pins (n int); INSERT INTO pins VALUES (1); GRANT SELECT (n) ON pins TO chief;
        CREATE POLICY theirs ON pins TO other USING (n > 0)
        """);
    run(assertFinds("HIGH public.pins"));
    assertThat(as("app", "SELECT n FROM pins")).isEqualTo("1");
  }

  @Test
  void aPolicyWhoseRoutineNeverRanForTheRoleIsLeftToAPerson() throws SQLException {
    sql(
        """
        CREATE TABLE staff (); CREATE TABLE pins (n int); INSERT INTO pins VALUES (1);
        CREATE FUNCTION on_duty() RETURNS bool LANGUAGE plpgsql
          AS 'BEGIN RETURN NOT EXISTS (TABLE staff); END';
        CREATE POLICY duty ON pins USING (on_duty()); GRANT SELECT ON pins TO app
        """);
    runAll();
    assertThat(as("app", "TABLE pins")).isEqualTo("1");
    overrule(assertFinds("HIGH public.pins"), "public.staff by app in public.on_duty()");
    assertDenied("app", "TABLE pins");
  }
}
