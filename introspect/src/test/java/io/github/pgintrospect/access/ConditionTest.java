package io.github.pgintrospect.access;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.Condition.Passes;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What is read from a policy's tree, beside the rows that the server shows. */
@PostgresTest
class ConditionTest {
  private static Database db;
  private static Connection admin;

  @BeforeAll
  static void createTables(Database database) throws SQLException {
    db = database;
    admin = db.connect();
    Sql.execute(
        admin,
        """
        CREATE ROLE app LOGIN;
        CREATE TABLE docs (gone int, team int, author text, hidden bool); ALTER TABLE docs DROP gone;
        INSERT INTO docs VALUES (1, 'ann', false), (2, 'bob', false);
        CREATE TABLE staff (who text, team int); INSERT INTO staff VALUES ('ann', 1);
        CREATE TABLE guests (who text); INSERT INTO guests VALUES ('ann');
        CREATE FUNCTION me() RETURNS text STABLE LANGUAGE sql
          AS $$ SELECT NULLIF(current_setting('my.user', true), '') $$;
        CREATE FUNCTION may(int) RETURNS bool LANGUAGE sql AS 'SELECT $1 = 1 AND me() IS NOT NULL';
        CREATE FUNCTION jwt() RETURNS jsonb LANGUAGE sql AS $$ SELECT '{}'::jsonb $$;
        GRANT SELECT ON docs, staff, guests TO app;
        ALTER TABLE docs ENABLE ROW LEVEL SECURITY; CREATE POLICY p ON docs USING (true)
        """);
  }

  private static Condition read(String expression) throws SQLException {
    Sql.execute(admin, "ALTER POLICY p ON docs USING (" + expression + ")");
    Snapshot snapshot =
        Introspector.of(admin)
            .access()
            .snapshot(SnapshotOptions.defaults().withFocus("SELECT", "docs"));
    ObjectId docs = ObjectId.of(ObjectKind.TABLE, "public", "docs");
    return AccessModel.of(snapshot)
        .findObject(docs)
        .orElseThrow()
        .relation()
        .policies()
        .get(0)
        .oldRows();
  }

  /** The rows that a session sees before it names a user, as ann, and after that is reset. */
  private static List<Long> rows() throws SQLException {
    List<Long> counts = new ArrayList<>();
    try (Connection app = db.connectAs("app")) {
      for (String first : List.of("SELECT", "SET \"my.user\" = 'ann'", "RESET \"my.user\"")) {
        Sql.execute(app, first);
        try {
          counts.add(Sql.number(app, "SELECT count(*) FROM docs"));
        } catch (SQLException e) {
          assertThat(e.getSQLState()).isEqualTo("42704");
          counts.add(0L);
        }
      }
    }
    return counts;
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          2 > 1 AND 'a' <> 'b'                     | CONSTANT_TRUE    | 2 | 2
          author = me() OR NOT (1 = 2)             | CONSTANT_TRUE    | 2 | 2
          COALESCE(NULL, true) IS NOT FALSE        | CONSTANT_TRUE    | 2 | 2
          (SELECT true)                            | ALL              | 2 | 2
          current_user IS NOT NULL                 | ALL              | 2 | 2
          (SELECT me()) IS NOT NULL                | ALL_FOR_ANY_USER | 0 | 2
          -1 > 1 AND author = me()                 | NONE             | 0 | 0
          author = NULL                            | NONE             | 0 | 0
          (SELECT true WHERE me() = 'bob')         | SOME             | 0 | 0
          true AND author = me()                   | SOME             | 0 | 1
          """)
  void whichRowsPass(String expression, Passes passes, long asNobody, long asAnn)
      throws SQLException {
    assertThat(read(expression).passes()).isEqualTo(passes);
    assertThat(rows()).containsExactly(asNobody, asAnn, asNobody);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "me() IS NULL OR author = me()",
        "author = (SELECT me()) OR NOT ((SELECT me()) IS NOT NULL)",
        "NOT hidden AND (author = me() OR me() IS NULL)",
        "author = COALESCE(me(), author)",
        "author = COALESCE(NULLIF(current_setting('my.user', true), ''), author)",
        "current_setting('my.user') IN ('') OR author = current_setting('my.user')",
        "COALESCE(author = me(), true)",
        "(author <> me()) IS NOT TRUE",
        "CASE WHEN me() IS NULL THEN true ELSE author = me() END",
        "jwt() ->> 'sub' IS NULL AND me() IS NULL OR author = me()",
        "author = me()",
        "me() IS NOT NULL AND author = me()",
        "author = me() AND (me() IS NULL OR NOT hidden)",
        "hidden AND me() IS NULL OR author = me()",
        "author IS NOT DISTINCT FROM me()",
        "author = COALESCE(me(), 'nobody')",
        "current_user IS NULL OR author = me()",
        "current_setting('my.user') IS NULL OR author = me()",
        "may(team)"
      })
  void passingWithoutAUserIsWhatTheServerDoes(String expression) throws SQLException {
    boolean claimed = read(expression).passesWithoutUser();
    List<Long> rows = rows();
    assertThat(rows.get(1)).isEqualTo(1);
    assertThat(claimed).isEqualTo(rows.contains(2L));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          team = team                                                           | docs.team
          EXISTS (SELECT FROM staff s WHERE s.who = me() AND s.team = team)      | staff.team
          EXISTS (SELECT FROM staff s WHERE who = me() AND team::text = s.team::text) | staff.team
          team IN (SELECT team FROM guests WHERE who = me())                     | docs.team
          team IS NOT DISTINCT FROM team                                         | docs.team
          EXISTS (SELECT FROM staff s WHERE s.who = me() AND s.team = docs.team) |
          team IN (SELECT team FROM staff WHERE who = me())                      |
          team + team = 2                                                        |
          """)
  void aColumnComparedWithItselfLetsTheOtherTeamsRowThrough(String expression, String column)
      throws SQLException {
    assertThat(read(expression).selfCompared())
        .map(ObjectId::toString)
        .containsExactlyElementsOf(Stream.ofNullable(column).map("public."::concat).toList());
    assertThat(rows().get(1)).isEqualTo(column == null ? 1 : 2);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          author = current_user AND NOT hidden                      | [author] | [author, hidden]
          team = current_setting('my.team')::int OR may(1)          | [team]   | [team]
          team IN (SELECT team FROM staff WHERE who = me())         | [team]   | null
          EXISTS (SELECT FROM staff s WHERE s.team = docs.team)     | [team]   | null
          may(team)                                                 | [team]   | null
          me() = 'root' AND team = 1                                | []       | null
          """)
  void keysAndWhatAUserCanMeetAlone(String expression, String keys, String checked)
      throws SQLException {
    Condition condition = read(expression);
    assertThat(condition.keys()).hasToString(keys);
    assertThat(String.valueOf(condition.selfChecked())).isEqualTo(checked);
  }

  @Test
  void metadataCountsOnlyFromTheToken() throws SQLException {
    assertThat(read("jwt() #>> '{user_metadata,team}' = author").userMetadata()).isTrue();
    assertThat(read("jwt() -> 'app_metadata' ->> 'team' = author").userMetadata()).isFalse();
    assertThat(read("author = 'user_metadata'").userMetadata()).isFalse();
  }
}
