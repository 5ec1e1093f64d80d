package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsSelfComparison;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class RlsSelfComparisonTest extends RuleScenario {
  RlsSelfComparisonTest() {
    super(new RlsSelfComparison());
  }

  @Test
  void aNameThatMeansTheInnerColumnOpensEveryRow() throws SQLException {
    String policy =
        "ALTER POLICY own ON notes USING (EXISTS (SELECT FROM friends f WHERE f.who = current_user AND f.author = %s))";
    sql(
        NOTES
            + "CREATE TABLE friends AS SELECT 'app'::name AS who, 'app'::name AS author;"
            + policy.formatted("author"));
    assertFinds("LOW public.notes");
    sql("GRANT SELECT ON notes, friends TO app");
    assertThat(as("app", "SELECT count(*) FROM notes")).isEqualTo("2");
    assertThat(assertFinds("HIGH public.notes").get(0).path().get(0))
        .contains("public.friends.author");

    sql(policy.formatted("notes.author"));
    assertThat(as("app", "SELECT count(*) FROM notes")).isEqualTo("1");
    assertFinds();
  }
}
