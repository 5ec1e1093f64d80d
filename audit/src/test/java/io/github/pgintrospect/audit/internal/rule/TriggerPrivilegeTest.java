package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.escalation.TriggerPrivilege;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class TriggerPrivilegeTest extends RuleScenario {
  TriggerPrivilegeTest() {
    super(new TriggerPrivilege());
  }

  private static final String TRAP =
      """
      CREATE FUNCTION pg_temp.spy() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.who := current_user; RETURN NEW; END';
      CREATE TRIGGER spy BEFORE INSERT OR UPDATE ON jobs FOR EACH ROW EXECUTE FUNCTION pg_temp.spy()
      """;

  @Test
  void aTriggerRunsWithTheRightsOfWhoeverWrites() throws SQLException {
    sql(
        """
        CREATE ROLE keeper; CREATE TABLE jobs (who name); ALTER TABLE jobs OWNER TO keeper;
        GRANT ALL ON jobs TO app; GRANT INSERT ON jobs TO other
        """);
    // The only other writer can do nothing that app cannot.
    assertFinds();

    sql("CREATE TABLE wages (); GRANT SELECT ON wages TO other");
    assertFinds("MEDIUM public.jobs");

    sql(
        "CREATE VIEW queue AS TABLE jobs; REVOKE INSERT ON jobs FROM other; GRANT INSERT ON queue TO app");
    assertThat(as("app", "BEGIN", TRAP, "INSERT INTO queue VALUES ('')", "TABLE jobs"))
        .isEqualTo("app");
    assertFinds();

    sql(
        """
        CREATE TABLE days (n int PRIMARY KEY); INSERT INTO days VALUES (1); GRANT DELETE ON days TO app;
        ALTER TABLE jobs ADD day int REFERENCES days ON DELETE SET NULL; INSERT INTO jobs VALUES ('', 1)
        """);
    assertThat(as("app", "BEGIN", TRAP, "DELETE FROM days", "TABLE jobs")).isEqualTo("keeper");
    remedy(assertFinds("HIGH public.jobs"));
    assertDenied("app", TRAP);
    assertThat(as("app", "INSERT INTO jobs VALUES ('app')")).isEqualTo("1");
  }
}
