package io.github.pgintrospect.internal.sql;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@PostgresTest
class SqlScannerTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        " ; -- drop",
        "/* a /* b */ drop */ SELECT 1",
        "(SELECT 1) UNION (SELECT 2)",
        "WITH a AS (SELECT 1) INSERT INTO t SELECT * FROM a RETURNING *",
        "WITH a AS (INSERT INTO t VALUES (1) RETURNING *) SELECT * FROM a",
        "MERGE INTO t USING (SELECT 1) s ON true WHEN MATCHED THEN UPDATE SET role = 'x'",
        "SELECT t.into, 1 AS into FROM t, pg_class FOR UPDATE",
        "DELETE FROM t USING pg_class",
        "UPDATE pg_temp.t SET a = ?",
        "SELECT ';drop', \";drop\", $a$;drop$$;$a$, E'\\';drop'",
        "SELECT set_config('app.tenant', ?, true)",
        "SET statement_timeout = 1; SET LOCAL app.role = 'x'; SET role.x = 1; RESET work_mem",
        "EXPLAIN (ANALYZE, FORMAT JSON) SELECT 1",
        "BEGIN ISOLATION LEVEL READ COMMITTED; SAVEPOINT a; LOCK t; TRUNCATE t; RELEASE a",
        "PREPARE p AS SELECT 1; DECLARE c CURSOR FOR SELECT 1; LISTEN a; SHOW role",
        "WAIT FOR LSN '0/1' WITH (TIMEOUT '1s', NO_THROW); CHECKPOINT (MODE FAST)",
        "INSERT INTO t VALUES (1) ON CONFLICT (a) DO SELECT FOR UPDATE RETURNING *",
        "UPDATE t FOR PORTION OF during FROM ? TO ? SET a = 1",
        "SELECT a FROM t WHERE b LIKE ? ESCAPE '\\'"
      })
  void ordinaryWorkHasNoEffect(String sql) {
    assertThat(Effect.of(sql)).isEqualTo(Effect.NONE);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "gRaNt a TO b",
        "SELECT 1;-- x\rREVOKE a FROM b",
        "SELECT 1 AS a$b$; DROP TABLE t; SELECT 1 AS c$b$",
        "SELECT $1; DROP TABLE t",
        "SELECT 1 INTO t",
        "SELECT f(1) insert INTO t",
        "SELECT 1. INTO t",
        "SELECT t.* INTO u FROM t",
        "(SELECT 1 INTO t)",
        "SELECT 1 INTO temp FROM t",
        "WITH a AS (SELECT 1) SELECT * INTO t FROM a",
        "EXPLAIN ANALYZE CREATE TABLE t AS SELECT 1",
        "UPDATE ONLY pg_catalog.pg_class SET relacl = NULL",
        "UPDATE ONLY (pg_class) SET relacl = NULL",
        "UPDATE db.pg_catalog.pg_class SET relacl = NULL",
        "WITH a AS (DELETE FROM \"pg_auth_members\") SELECT 1",
        "CALL p()",
        "{call p()}",
        "{? = call f()}",
        "DO $$ BEGIN END $$",
        "COMMIT PREPARED 'x'",
        "CREATE TABLE temp (a int)",
        "SELECT U&\"set\\005fconfig\"('role', 'a', false)",
        "REPACK (ANALYZE) t USING INDEX i",
        "CREATE PROPERTY GRAPH g",
        "CREATE TEMP TABLE child () INHERITS (t)",
        "FUTURE COMMAND"
      })
  void whatMayChangeTheCatalogDoes(String sql) {
    assertThat(Effect.of(sql).has(Effect.CATALOG)).isTrue();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "CREATE TEMP TABLE t (a int)",
        "CREATE OR REPLACE TEMPORARY VIEW v AS SELECT 1",
        "CREATE TABLE pg_temp.t (a int)",
        "CREATE TABLE IF NOT EXISTS pg_temp.t (a int)",
        "SELECT 1 INTO LOCAL TEMP t",
        "SELECT pg_catalog.\"set_config\"(?, ?, false)",
        "SELECT set_config('ro' || 'le', 'a', false)",
        "SET SESSION AUTHORIZATION a",
        "SET LOCAL SESSION AUTHORIZATION a",
        "RESET ALL",
        "DISCARD ALL"
      })
  void whatChangesOnlyTheSessionLeavesOthersAlone(String sql) {
    assertThat(Effect.of(sql).has(Effect.ROLE)).isTrue();
    assertThat(Effect.of(sql).has(Effect.CATALOG)).isFalse();
  }

  @Test
  void readsTheRoleAndThePathAsTheServerDoes(Database db) throws SQLException {
    Connection connection = db.connect();
    Sql.execute(connection, "CREATE ROLE ab; CREATE ROLE \"A'b\"\"\"");
    for (String sql :
        List.of("SET ROLE Ab", "set session role to 'A''b\"'", "SET \"Role\" = \"A'b\"\"\"")) {
      Sql.execute(connection, sql);
      assertThat(Effect.of(sql).role()).isEqualTo(Sql.text(connection, "SELECT current_user"));
    }
    for (String value : List.of("A,b", "'order'", "'a, b'", "\"$user\", \"X\"\"\", '1a'", "''")) {
      String sql = "SET search_path TO " + value;
      Sql.execute(connection, sql);
      assertThat(Effect.of(sql).path()).isEqualTo(Sql.text(connection, "SHOW search_path"));
    }
    for (String sql :
        List.of(
            "SET ROLE NONE",
            "SET ROLE 'none'",
            "SET ROLE TO DEFAULT",
            "SET ROLE É",
            "SET ROLE U&'a'",
            "SET ROLE 'a'\n'b'",
            "SET ROLE a; RESET ROLE",
            "SET ROLE a; SELECT set_config('role', ?, false)")) {
      assertThat(Effect.of(sql).role()).as(sql).isNull();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void findsAStatementExactlyWhereTheServerRunsIt(boolean wanted, Database db) throws SQLException {
    // From 19 the setting can only be on.
    boolean conforming = wanted || db.major() >= 19;
    Connection connection = db.connectAs("postgres", "preferQueryMode=simple");
    Sql.execute(connection, "SET standard_conforming_strings = " + conforming);
    String[] parts = "' E' \\ '' $$ $a$ \" /* */ -- \n a '\n'".split(" ", -1);
    Random random = new Random(4);
    int ran = 0;
    int hidden = 0;
    for (int i = 0; i < 6000; i++) {
      StringBuilder text = new StringBuilder("SELECT ");
      random.ints(random.nextInt(4), 0, parts.length).forEach(n -> text.append(parts[n]));
      text.append(";RESET ROLE;SET application_name = hit").append(i).append(";SELECT ");
      random.ints(random.nextInt(3), 0, parts.length).forEach(n -> text.append(parts[n]));
      String sql = text.toString();
      try {
        Sql.execute(connection, sql);
      } catch (SQLException syntaxError) {
        continue;
      }
      boolean hit = ("hit" + i).equals(connection.getClientInfo("ApplicationName"));
      Effect effect = SqlScanner.scan(sql);
      Effect read = conforming || effect.withEscapes() == null ? effect : effect.withEscapes();
      assertThat(read.flags()).as(sql).isEqualTo(hit ? Effect.ROLE : 0);
      ran += hit ? 1 : 0;
      hidden += hit ? 0 : 1;
    }
    assertThat(List.of(ran, hidden)).allMatch(count -> count > 20);
  }

  @ParameterizedTest
  @ValueSource(strings = {"(", "/*", "$a", "'", "\\", "\"", "explain ", "set ", ";", "$a$$b$"})
  void survivesLongRepetition(String unit) {
    SqlScannerFuzzer.check(unit.repeat(100_000));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "DROP TABLE t CASCADE",
        "DROP TABLE t, u",
        "ALTER TABLE t INHERIT u",
        "ALTER TABLE ALL IN TABLESPACE a SET TABLESPACE b"
      })
  void ddlThatMayReachOtherRelationsNamesNone(String sql) {
    assertThat(Effect.of(sql).relation()).isNull();
    assertThat(Effect.of("DROP INDEX CONCURRENTLY IF EXISTS i").relation()).isEqualTo("i");
  }

  @Test
  void aNullPathIsNoSchemasName() {
    assertThat(Effect.of("SET search_path = NULL").path()).isNull();
    assertThat(Effect.of("SET search_path = \"null\"").path()).isEqualTo("\"null\"");
  }

  @Test
  void remembersItsVerdictOnEqualText() {
    String sql = "SET ROLE remembered";
    assertThat(Effect.of(sql)).isSameAs(Effect.of(String.join(" ", "SET", "ROLE", "remembered")));
  }
}
