package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.internal.rule.escalation.UntrustedDefiner;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class UntrustedDefinerTest extends RuleScenario {
  UntrustedDefinerTest() {
    super(new UntrustedDefiner());
  }

  @Test
  void whatDefaultPrivilegesGaveCountsAsMeantUntilTheNeedsLeaveItOut() throws SQLException {
    sql(
        """
        CREATE ROLE authenticated ROLE app;
        CREATE FUNCTION chosen() RETURNS int LANGUAGE sql SECURITY DEFINER AS 'SELECT 1';
        ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT ALL ON ROUTINES TO authenticated;
        CREATE FUNCTION leaked() RETURNS name LANGUAGE sql SECURITY DEFINER AS 'SELECT current_user';
        CREATE FUNCTION plain() RETURNS int LANGUAGE sql AS 'SELECT 1';
        REVOKE ALL ON ALL ROUTINES IN SCHEMA public FROM PUBLIC
        """);
    assertThat(as("app", "SELECT leaked()")).isEqualTo("postgres");
    run(assertFinds("HIGH public.leaked()"));
    assertThat(as("app", "SELECT leaked()")).isEqualTo("postgres");
    needs("authenticated", "SELECT plain()");
    remedy(assertFinds("HIGH public.leaked()"));
    audit = Audit.defaults();
    assertDenied("app", "SELECT leaked()");
    sql("ALTER DEFAULT PRIVILEGES IN SCHEMA public REVOKE ALL ON ROUTINES FROM authenticated");
    sql("GRANT EXECUTE ON FUNCTION chosen TO authenticated");
    overrule(assertFinds("HIGH public.chosen()"), "the calls of authenticated");
  }

  @Test
  void aRoutineStaysIfAPolicyCallsItForAGrantToPublic() throws SQLException {
    sql(
        """
        CREATE ROLE anon LOGIN;
        ALTER DEFAULT PRIVILEGES GRANT EXECUTE ON FUNCTIONS TO anon;
        CREATE FUNCTION shown() RETURNS bool LANGUAGE plpgsql SECURITY DEFINER AS 'BEGIN RETURN true; END';
        REVOKE ALL ON FUNCTION shown FROM PUBLIC;
        CREATE TABLE pins (n int); INSERT INTO pins VALUES (1); GRANT SELECT (n) ON pins TO PUBLIC;
        ALTER TABLE pins ENABLE ROW LEVEL SECURITY; CREATE POLICY open ON pins USING (shown())
        """);
    run(assertFinds("HIGH public.shown()"));
    assertThat(as("anon", "SELECT n FROM pins")).isEqualTo("1");
  }
}
