package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.escalation.SuperuserLogin;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class SuperuserLoginTest extends RuleScenario {
  SuperuserLoginTest() {
    super(new SuperuserLogin());
  }

  @Test
  void aSuperuserThatOwnsTheDataIsAboveItsPolicies() throws SQLException {
    sql(NOTES + "ALTER TABLE notes FORCE ROW LEVEL SECURITY; ALTER ROLE other SUPERUSER");
    // An administrator owns nothing and was granted nothing.
    assertFinds();

    sql("CREATE TABLE jobs (); GRANT SELECT ON jobs TO other");
    assertFinds("MEDIUM other");

    sql("ALTER TABLE notes OWNER TO other");
    assertThat(as("other", "SELECT count(*) FROM notes")).isEqualTo("2");
    overrule(assertFinds("HIGH other"), "superuser");
    assertThat(as("other", "SELECT count(*) FROM notes")).isEqualTo("1");

    sql("ALTER ROLE other SUPERUSER NOLOGIN");
    assertFinds();
  }
}
