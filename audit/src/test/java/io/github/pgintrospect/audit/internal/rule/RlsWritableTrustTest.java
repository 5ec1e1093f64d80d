package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.rowsecurity.RlsWritableTrust;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class RlsWritableTrustTest extends RuleScenario {
  RlsWritableTrustTest() {
    super(new RlsWritableTrust());
  }

  private static final String PEOPLE =
      """
      CREATE TABLE people (who name PRIMARY KEY, boss bool, motto text); INSERT INTO people VALUES ('app', false);
      ALTER TABLE people ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON people USING (who = current_user);
      GRANT SELECT ON notes, people TO app;
      """;
  private static final String IS_BOSS =
      "EXISTS (SELECT FROM public.people WHERE who = session_user AND boss)";

  private String readAfter(String write) throws SQLException {
    return as("app", "BEGIN", write, "SELECT count(*) FROM notes");
  }

  @Test
  void aUserSetsTheFlagThatAPolicyTrusts() throws SQLException {
    sql(
        NOTES
            + PEOPLE
            + "CREATE POLICY bosses ON notes USING ("
            + IS_BOSS
            + "); GRANT UPDATE (motto) ON people TO app");
    String promote = "UPDATE people SET boss = true";
    assertDenied("app", promote);
    assertFinds();

    sql("GRANT UPDATE ON people TO app");
    assertThat(readAfter(promote)).isEqualTo("2");
    assertThat(assertFinds("MEDIUM public.people").get(0).reason())
        .contains("boss")
        .doesNotContain("who,");

    sql(
        "CREATE FUNCTION is_boss() RETURNS bool SECURITY DEFINER LANGUAGE plpgsql AS 'BEGIN RETURN "
            + IS_BOSS
            + "; END'; ALTER POLICY bosses ON notes USING (is_boss())");
    assertThat(readAfter(promote)).isEqualTo("2");
    assertFinds("MEDIUM public.people");

    sql("ALTER POLICY own ON people WITH CHECK (who = current_user AND NOT boss)");
    assertDenied("app", promote);
    assertFinds();

    sql("CREATE VIEW me AS TABLE people; GRANT UPDATE (boss) ON me TO app");
    assertThat(readAfter("UPDATE me SET boss = true")).isEqualTo("2");
    assertFinds("MEDIUM public.people");
  }

  @Test
  void aUserJoinsAnyTeamButCannotTakeOverAParentRow() throws SQLException {
    sql(
        NOTES
            + """
            CREATE TABLE books (id int PRIMARY KEY, keeper name); INSERT INTO books VALUES (1, 'other');
            ALTER TABLE notes ADD book int DEFAULT 1 REFERENCES books;
            ALTER TABLE books ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON books USING (keeper = current_user);
            CREATE POLICY keepers ON notes USING (book IN (SELECT id FROM books WHERE keeper = current_user));
            GRANT SELECT ON notes TO app; GRANT SELECT, INSERT, UPDATE ON books TO app
            """);
    audit = audit.withUntrusted("app");
    assertFails("23505", "app", "INSERT INTO books VALUES (1, 'app')");
    assertThat(readAfter("UPDATE books SET keeper = 'app'")).isEqualTo("1");
    assertFinds();

    sql(
        """
        CREATE TABLE readers (book int REFERENCES books, who name); GRANT SELECT, INSERT ON readers TO app;
        ALTER TABLE readers ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON readers USING (who = current_user);
        CREATE POLICY readers ON notes USING (book IN (SELECT book FROM readers WHERE who = current_user))
        """);
    String join = "INSERT INTO readers VALUES (1, 'app')";
    assertThat(readAfter(join)).isEqualTo("2");
    assertFinds("HIGH public.readers");

    sql("ALTER POLICY own ON readers WITH CHECK (book IN (SELECT id FROM books))");
    assertDenied("app", join);
    assertFinds();
  }

  @Test
  void aUserDeletesTheRowThatKeepsItOut() throws SQLException {
    sql(
        NOTES
            + """
            CREATE TABLE banned AS SELECT 'app'::name AS who; GRANT SELECT ON notes TO app;
            CREATE POLICY guests ON notes USING (current_user NOT IN (SELECT who FROM banned));
            GRANT SELECT, INSERT ON banned TO app
            """);
    assertThat(readAfter("INSERT INTO banned VALUES ('other')")).isEqualTo("1");
    assertFinds();

    sql("GRANT DELETE ON banned TO app");
    assertThat(readAfter("DELETE FROM banned")).isEqualTo("2");
    overrule(assertFinds("MEDIUM public.banned"), "writes these columns");
    assertDenied("app", "DELETE FROM banned");
  }
}
