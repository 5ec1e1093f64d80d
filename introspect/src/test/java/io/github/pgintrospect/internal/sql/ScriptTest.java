package io.github.pgintrospect.internal.sql;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@PostgresTest
class ScriptTest {
  private static final int ROUNDS = Integer.getInteger("rounds", 1500);

  private static final String[] NOISE =
      "; ; ' '' \" \\ \\' \\\\ $$ $a$ $ /* */ -- \n '\n' '--;\n' ( ) end case é \\n \\x41 \\0041 !0042 :a ? { 1e"
          .split(" ", -1);

  private static final String[] QUOTED =
      "'#'|E'#'|e'#'|N'#'|U&'#'|u&'#' UESCAPE '!'|$$#$$|$a$#$a$|/*#*/'c'|--#\n'l'".split("\\|", -1);

  private static final String[] STATEMENTS = {
    "SELECT @",
    "SELECT @ AS \"#\"",
    "SELECT @ AS U&\"#\"",
    "SELECT 1. AS a$$, 1e1 AS case, @ AS end",
    "SELECT begin atomic FROM (SELECT @ AS begin) b",
    "CREATE OR REPLACE VIEW v AS SELECT 1 AS case WHERE @ = ''",
    "CREATE OR REPLACE RULE r AS ON INSERT TO t DO ALSO (NOTIFY a; ; SELECT (@);)",
    "CREATE OR REPLACE FUNCTION f(begin atomic) RETURNS text LANGUAGE sql AS 'SELECT $1'",
    "CREATE OR REPLACE PROCEDURE p() BEGIN /*;*/ ATOMIC END",
    "CREATE OR REPLACE PROCEDURE p() BEGIN ATOMIC SELECT 1 AS end; SELECT 1 case; SELECT @; END",
    "CREATE OR REPLACE PROCEDURE p() BEGIN ATOMIC ; SELECT CASE WHEN true THEN @ END;; END",
    "END",
    ""
  };

  private static String pick(Random random, String[] from) {
    return from[random.nextInt(from.length)];
  }

  private static String withNoise(Random random, String form) {
    StringBuilder noise = new StringBuilder();
    random.ints(random.nextInt(4), 0, NOISE.length).forEach(n -> noise.append(NOISE[n]));
    return form.replace("@", pick(random, QUOTED)).replace("#", noise);
  }

  /** In the simple mode the server gets the text whole, and answers once for each statement. */
  private static List<String> results(Connection connection, String sql) throws SQLException {
    List<String> results = new ArrayList<>();
    try (Statement statement = connection.createStatement()) {
      statement.setEscapeProcessing(false);
      for (boolean rows = statement.execute(sql);
          rows || statement.getUpdateCount() >= 0;
          rows = statement.getMoreResults()) {
        ResultSet row = statement.getResultSet();
        results.add(
            rows && row.next() ? row.getMetaData().getColumnName(1) + "=" + row.getString(1) : "");
      }
    }
    return results;
  }

  @Test
  void statementsEndWhereTheServerEndsThem(Database db) throws SQLException {
    db.execute("CREATE TABLE t (); CREATE DOMAIN atomic AS text");
    Connection connection = db.connectAs("postgres", "preferQueryMode=simple");
    Random random = new Random(21);
    int valid = 0;
    for (int round = 0; round < ROUNDS; round++) {
      StringBuilder text = new StringBuilder("SELECT 0");
      for (int i = random.nextInt(3); i >= 0; i--) {
        text.append(random.nextBoolean() ? ";" : ";\n")
            .append(withNoise(random, pick(random, STATEMENTS)));
      }
      String sql = text.toString();
      List<Script> parts = Script.read(sql);
      List<String> whole;
      try {
        whole = results(connection, sql);
      } catch (SQLException invalid) {
        continue;
      }
      valid++;
      List<Tokens> statements = Tokens.split(sql);
      assertThat(statements).as(sql).hasSameSizeAs(whole).hasSameSizeAs(parts);
      for (int i = 0; i < whole.size(); i++) {
        Script.Statement part = (Script.Statement) parts.get(i);
        assertThat(part.tokens()).as(sql).isEqualTo(statements.get(i));
        assertThat(results(connection, round % 2 == 0 ? part.text() : part.tokens().text()))
            .as(sql)
            .containsExactly(whole.get(i));
      }
    }
    assertThat(valid).isGreaterThan(ROUNDS / 5);
  }

  @Test
  void stringsAndNamesHaveTheServersValue(Database db) throws SQLException {
    Connection connection = db.connectAs("postgres", "preferQueryMode=simple");
    Random random = new Random(22);
    int valid = 0;
    for (int round = 0; round < ROUNDS; round++) {
      String sql =
          withNoise(
              random,
              pick(
                  random,
                  new String[] {"SELECT @ \"x#\"", "SELECT @ U&\"x#\"", "SELECT @ AS Éa$B"}));
      Tokens tokens = Tokens.of(sql);
      List<String> result;
      try {
        result = results(connection, sql);
      } catch (SQLException invalid) {
        continue;
      }
      if (tokens.size() == (tokens.at(2).is("as") ? 4 : 3)
          && tokens.at(tokens.size() - 1).name() != null
          && tokens.at(1).isString()) {
        valid++;
        assertThat(result)
            .as(sql)
            .containsExactly(tokens.at(tokens.size() - 1).name() + "=" + tokens.at(1).value());
      }
    }
    assertThat(valid).isGreaterThan(ROUNDS / 3);
  }

  private static List<String> outline(String file) {
    return Script.read(file).stream()
        .map(
            part ->
                part.line()
                    + " "
                    + (part instanceof Script.Statement statement
                        ? statement.text().replaceAll(" +", " ")
                        : part instanceof Script.Psql psql
                            ? "\\"
                                + psql.name()
                                + " "
                                + (psql.copy() == null ? psql.arguments() : psql.copy().text())
                            : part instanceof Script.Rows rows
                                ? "rows " + rows.text()
                                : "unclosed " + ((Script.Unclosed) part).what()))
        .toList();
  }

  @ParameterizedTest
  @ValueSource(strings = {"\n", "\r\n", "\r"})
  void tellsStatementsCommandsAndRowsApart(String lineEnd) {
    String file =
        """
        \uFEFF\\set a 'x\\\\y' \\echo it's
        SELECT 1 \\; SELECT 2 \\gset p_ \\\\ SELECT
        \\echo middle
        3;
        COPY t FROM stdin; SELECT
        it's; /*
        \\.
        4;
        \\copy t (a) from rows.where.csv csv where a > 0
        \\COPY t FROM STDIN
        $$
        \\.
        COPY (SELECT * FROM stdin) TO STDOUT; COPY t FROM STDIN;
        {? = call f(?)}
        """;
    assertThat(outline(file.replace("\n", lineEnd)))
        .containsExactly(
            "1 \\set a 'x\\\\y'",
            "1 \\echo it's",
            "2 SELECT 1",
            "2 SELECT 2",
            "2 \\gset p_",
            "3 \\echo middle",
            "2 SELECT\n \n3",
            "5 COPY t FROM stdin",
            "6 rows it's; /*\n",
            "5 SELECT\n \n \n4",
            "9 \\copy COPY t (a) FROM STDIN csv where a > 0",
            "10 \\copy COPY t FROM STDIN",
            "11 rows $$\n",
            "13 COPY (SELECT * FROM stdin) TO STDOUT",
            "13 COPY t FROM STDIN",
            "14 {? = call f(?)}");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/* /* */",
        "SELECT 'a",
        "SELECT \"a",
        "DO $a$ $$",
        "SELECT E'\\'",
        "CREATE PROCEDURE p() BEGIN ATOMIC SELECT 1",
        "CREATE RULE r AS ON INSERT TO t DO (NOTIFY a"
      })
  void saysWhereSomethingIsNeverClosed(String open) {
    List<Script> parts = Script.read("SELECT 1;\n" + open + ";\nSELECT 2;\n");
    assertThat(parts).hasSize(2).last().isInstanceOf(Script.Unclosed.class);
    assertThat(parts.get(1).line()).isEqualTo(2);
  }

  @Test
  void replacesVariablesButNoCasts() {
    Script.Statement statement =
        (Script.Statement) Script.read(" SELECT :a::a, :'a', ':a', :b, x[1:a], ARRAY[:a]").get(0);
    Map<String, String> values = Map.of("a", "1", "'a'", "'1'");
    assertThat(statement.withVariables(name -> values.get(name.source())))
        .isEqualTo("SELECT 1::a, '1', ':a', :b, x[11], ARRAY[1]");
    assertThat(statement.withMarks().text().replace(" ", ""))
        .isEqualTo("SELECT?::a,?,':a',?,x[1:a],ARRAY[?]");
  }

  @Test
  void anyTextIsReadWithoutFailing() {
    String[] words =
        ("create temp table view index on as with no data drop copy from to stdin \\. \\copy \\g set session local to explain analyze declare for prepare execute lock in mode truncate only call do language select into { } , . = a U& e \n "
                + String.join(" ", NOISE))
            .split(" ", -1);
    Random random = new Random(23);
    int known = 0;
    for (int round = 0; round < ROUNDS * 10; round++) {
      StringBuilder text = new StringBuilder();
      for (int i = random.nextInt(9); i >= 0; i--) {
        text.append(pick(random, words)).append(random.nextInt(5) == 0 ? "" : " ");
      }
      assertThat(Script.read(text.toString())).allMatch(part -> part.line() > 0);
      for (Tokens statement : Tokens.split(text.toString())) {
        statement.list().forEach(Token::value);
        known += Command.of(statement) instanceof Command.Unknown ? 0 : 1;
      }
    }
    assertThat(known).isGreaterThan(ROUNDS);
  }
}
