package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsOwnerBypass;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class RlsOwnerBypassTest extends RuleScenario {
  RlsOwnerBypassTest() {
    super(new RlsOwnerBypass());
  }

  @Test
  void aLoginThatInheritsFromTheOwnerSeesEveryRow() throws SQLException {
    sql(NOTES + "CREATE ROLE keeper; ALTER TABLE notes OWNER TO keeper");
    assertFinds();
    sql("GRANT keeper TO app");
    assertThat(as("app", "SELECT count(*) FROM notes")).isEqualTo("2");
    remedy(assertFinds("MEDIUM public.notes"));
    assertThat(as("app", "SELECT count(*) FROM notes")).isEqualTo("1");
  }

  @Test
  void anOwnerForWhomThePoliciesAreNotMeantIsNotLockedOut() throws SQLException {
    sql(
        NOTES
            + """
        ALTER TABLE notes OWNER TO app; GRANT SELECT ON notes TO other;
        CREATE TABLE vault (); ALTER TABLE vault OWNER TO app, ENABLE ROW LEVEL SECURITY
        """);
    run(assertFinds("MEDIUM public.notes", "MEDIUM public.vault"));
    assertThat(as("app", "INSERT INTO vault DEFAULT VALUES", "SELECT count(*) FROM notes"))
        .isEqualTo("2");
  }

  @Test
  void anOwnerIsNotBoundWhileItsOnlyPolicyIsClosed() throws SQLException {
    sql(
        """
        CREATE TABLE pins (n int); ALTER TABLE pins OWNER TO app, ENABLE ROW LEVEL SECURITY;
        CREATE POLICY anyone ON pins USING (true)
        """);
    assertFinds("MEDIUM public.pins");
    runAll();
    assertThat(as("app", "INSERT INTO pins VALUES (1)", "DELETE FROM pins")).isEqualTo("1");
  }
}
