package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.escalation.DefinerCurrentUser;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;

class DefinerCurrentUserTest extends RuleScenario {
  DefinerCurrentUserTest() {
    super(new DefinerCurrentUser());
  }

  private void define(String body) throws SQLException {
    sql(
        "CREATE OR REPLACE FUNCTION wage() RETURNS int SECURITY DEFINER LANGUAGE plpgsql AS $$ BEGIN "
            + body
            + " END $$");
  }

  @Test
  void insideADefinerTheCurrentUserIsItsOwner() throws SQLException {
    sql("CREATE TABLE visits (who name)");
    for (String test :
        List.of(
            "%s = 'postgres'",
            "pg_has_role(%s, 'other', 'MEMBER')", "%s::text IN ('postgres', 'boss')")) {
      String body =
          "UPDATE visits SET who = current_user; IF " + test + " THEN RETURN 9; END IF; RETURN 0;";
      define(body.formatted("current_user"));
      assertThat(as("app", "SELECT wage()")).isEqualTo("9");
      assertFinds("MEDIUM public.wage()");

      define(body.formatted("session_user"));
      assertThat(as("app", "SELECT wage()")).isEqualTo("0");
      assertFinds();
    }
    sql(
        "CREATE FUNCTION may() RETURNS bool LANGUAGE sql AS $$ SELECT has_table_privilege('visits', 'SELECT') $$");
    define("RETURN CASE WHEN may() THEN 9 END;");
    assertThat(as("app", "SELECT may()")).isEqualTo("f");
    assertThat(as("app", "SELECT wage()")).isEqualTo("9");
    assertFinds("MEDIUM public.wage()");
  }
}
