package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsLeftOut;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class RlsLeftOutTest extends RuleScenario {
  RlsLeftOutTest() {
    super(new RlsLeftOut());
  }

  @Test
  void aTableWithItsSiblingsKeyShowsEveryonesRows() throws SQLException {
    sql(
        NOTES
            + """
            CREATE TABLE drafts (id name, author name); ALTER TABLE drafts ENABLE ROW LEVEL SECURITY;
            CREATE POLICY own ON drafts USING (author = current_user OR id = current_user);
            CREATE TABLE people (id name); ALTER TABLE people ENABLE ROW LEVEL SECURITY;
            CREATE POLICY own ON people USING (id = current_user);
            CREATE TABLE trash AS TABLE notes; CREATE TABLE colours (id name, body text);
            GRANT SELECT ON notes, drafts, people, colours TO app; GRANT SELECT ON trash TO other
            """);
    // Only a role that works on none of the siblings can use the table.
    assertDenied("app", "TABLE trash");
    assertFinds();

    sql("GRANT SELECT ON trash TO app");
    assertThat(as("app", "SELECT count(*) FROM trash")).isEqualTo("2");
    assertThat(assertFinds("MEDIUM public.trash").get(0).path().get(0))
        .contains("author", "public.notes");

    sql(
        "ALTER TABLE trash ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON trash USING (author = current_user)");
    assertThat(as("app", "SELECT count(*) FROM trash")).isEqualTo("1");
    assertFinds();
  }
}
