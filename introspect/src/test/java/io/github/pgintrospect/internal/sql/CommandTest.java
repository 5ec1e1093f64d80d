package io.github.pgintrospect.internal.sql;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CommandTest {
  private static Command read(String sql) {
    return Command.of(Tokens.of(sql));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
          EXPLAIN (ANALYZE, FORMAT JSON) DELETE FROM t | DELETE FROM t
          EXPLAIN (SELECT 1) UNION SELECT 2 | (SELECT 1) UNION SELECT 2
          DECLARE c NO SCROLL CURSOR WITH HOLD FOR TABLE t FOR UPDATE | TABLE t FOR UPDATE
          PREPARE transaction (numeric(1, 2)) AS SELECT $1 | SELECT $1
          CREATE TABLE t (a) WITH (fillfactor = 50) AS SELECT 1 AS data WITH NO DATA | SELECT 1 AS data
          CREATE VIEW v AS TABLE t WITH LOCAL CHECK OPTION | TABLE t
          CREATE TABLE t (a int GENERATED ALWAYS AS (1) STORED) |
          SELECT t.into INTO TEMP TABLE s.u FROM t | SELECT t.into FROM t
          SELECT 1 INTO temp FROM t | SELECT 1 FROM t
          WITH w AS (INSERT INTO t VALUES (1)) SELECT 1 AS into |
          COPY (SELECT (1)) TO PROGRAM 'x' | SELECT (1)
          """)
  void findsTheStatementInsideAnother(String sql, String expected) {
    Tokens inner = read(sql).inner();
    assertThat(inner == null ? null : inner.text()).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
          SET LOCAL ROLE 'A' | Setting[name=role, values=[A], local=true]
          SET SESSION SESSION AUTHORIZATION DEFAULT | Setting[name=session_authorization, values=[], local=false]
          SET SCHEMA 's' | Setting[name=search_path, values=[s], local=false]
          SET search_path TO "$user", B | Setting[name=search_path, values=[$user, b], local=false]
          RESET local.x | Setting[name=local.x, values=[], local=false]
          SET CONSTRAINTS s.a, b DEFERRED | Constraints[names=[[s, a], [b]]]
          DO E'a\\'' LANGUAGE "X" | Do[language=X, body=a']
          ROLLBACK WORK TO a | ROLLBACK_TO
          PREPARE TRANSACTION 'a' | PREPARE
          LOCK ONLY (a) IN ROW SHARE MODE NOWAIT | Lock[tables=[Table[name=[a], descendants=false]], mode=row share]
          LOCK a IN NO MODE | Malformed[message=The statement has a syntax error at word 5]
          SELEKT 1 | Unknown[]
          """)
  void readsWordsAndNames(String sql, String expected) {
    assertThat(read(sql)).hasToString(expected);
  }

  @Test
  void aDefinitionNamesItsObjects() {
    assertThat(read("DROP TABLE IF EXISTS data, s.\"B\" CASCADE"))
        .isEqualTo(
            new Command.Define(
                "DROP TABLE IF EXISTS",
                List.of(List.of("data"), List.of("s", "B")),
                List.of(),
                false,
                null,
                false,
                List.of()));
    assertThat(((Command.Define) read("CREATE UNIQUE INDEX i ON ONLY s.t (a)")).on())
        .containsExactly("s", "t");
  }

  @Test
  void aCallHasItsValues() {
    assertThat(
            ((Command.Call) read("CALL p(ARRAY[1, 2], b => f(3, 4), VARIADIC c := 5)")).arguments())
        .map(Tokens::text)
        .containsExactly("ARRAY[1, 2]", "f(3, 4)", "5");
    Command.CallEscape escape = (Command.CallEscape) read("{ ? = CALL s.f }");
    assertThat(escape.asQuery().text()).isEqualTo("SELECT * FROM s.f()");
    assertThat(escape.asCall().text()).isEqualTo("CALL s.f()");
  }
}
