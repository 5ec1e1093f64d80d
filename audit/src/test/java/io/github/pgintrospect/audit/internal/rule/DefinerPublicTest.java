package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;

class DefinerPublicTest extends RuleScenario {
  DefinerPublicTest() {
    super(new DefinerPublic());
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
  }
}
