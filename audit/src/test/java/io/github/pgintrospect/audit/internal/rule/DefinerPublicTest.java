package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.internal.rule.escalation.DefinerPublic;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;

class DefinerPublicTest extends RuleScenario {
  DefinerPublicTest() {
    super(new DefinerPublic());
  }

  @Test
  void aRoleThatAPolicyNamesKeepsItsRoutineOnAGrantOfColumnsToPublic() throws SQLException {
    sql(
        """
        CREATE FUNCTION shown() RETURNS bool LANGUAGE plpgsql SECURITY DEFINER AS 'BEGIN RETURN true; END';
        CREATE TABLE pins (n int); INSERT INTO pins VALUES (1); GRANT SELECT (n) ON pins TO PUBLIC;
        ALTER TABLE pins ENABLE ROW LEVEL SECURITY; CREATE POLICY open ON pins TO app USING (shown())
        """);
    remedy(assertFinds("HIGH public.shown()"));
    assertThat(as("app", "SELECT n FROM pins")).isEqualTo("1");
  }

  @Test
  void anyRoleRunsANewRoutineAsItsOwner() throws SQLException {
    String body = "() RETURNS name LANGUAGE sql AS 'SELECT current_user'";
    for (String name : List.of("open", "modest", "closed")) {
      sql("CREATE FUNCTION " + name + body + " SECURITY DEFINER");
    }
    sql("CREATE FUNCTION plain" + body + "; ALTER FUNCTION modest OWNER TO other");
    sql("REVOKE ALL ON FUNCTION closed FROM PUBLIC; GRANT ALL ON FUNCTION closed TO other");
    assertThat(as("app", "SELECT open()")).isEqualTo("postgres");
    remedy(assertFinds("HIGH public.open()", "MEDIUM public.modest()"));
    assertDenied("app", "SELECT open()");
    assertThat(as("other", "SELECT closed()")).isEqualTo("postgres");
  }

  @Test
  void theRemedyNamesWhoStillRunsItAndSparesAPolicysUsers() throws SQLException {
    sql(
        NOTES
            + """
        CREATE ROLE anon; CREATE ROLE guest; GRANT SELECT ON notes TO app;
        ALTER DEFAULT PRIVILEGES GRANT EXECUTE ON ROUTINES TO anon, guest;
        CREATE FUNCTION ok() RETURNS boolean LANGUAGE sql SECURITY DEFINER AS 'SELECT true';
        CREATE POLICY checked ON notes AS RESTRICTIVE USING (ok())
        """);

    List<Finding> findings = assertFinds("HIGH public.ok()");
    assertThat(findings.get(0).remedy())
        .contains(
            "-- REVOKE EXECUTE ON ROUTINE public.ok() FROM guest;",
            "-- REVOKE EXECUTE ON ROUTINE public.ok() FROM anon;");
    remedy(findings);
    assertThat(as("app", "SELECT count(*) FROM notes")).isEqualTo("1");
    assertDenied("other", "SELECT ok()");
    assertThat(as("postgres", "SET ROLE anon", "SELECT ok()")).isEqualTo("t");
  }

  @Test
  void aViewCallsItForAStrangerInAClosedSchema() throws SQLException {
    sql(
        """
        CREATE ROLE anon ROLE app; CREATE SCHEMA shut;
        CREATE FUNCTION shut.who() RETURNS name SECURITY DEFINER LANGUAGE sql AS 'SELECT current_user';
        CREATE VIEW shown AS SELECT shut.who()
        """);
    assertFinds("LOW shut.who()");
    sql("GRANT SELECT ON shown TO anon");
    assertThat(as("app", "TABLE shown")).isEqualTo("postgres");
    overrule(assertFinds("HIGH shut.who()"), "SELECT on public.shown by anon");
    assertDenied("app", "TABLE shown");
  }
}
