package io.github.pgintrospect.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * Statements as applications write them. Each runs as the role, in a transaction that is undone.
 */
@PostgresTest
class ApplicationStatementTest {
  private Database db;
  private Connection admin;
  private Access access;

  @BeforeEach
  void create(Database database) throws SQLException {
    db = database;
    db.execute(
        """
        CREATE ROLE app LOGIN; CREATE SCHEMA s; CREATE TABLE s.hidden (id serial);
        CREATE TABLE t (id bigserial PRIMARY KEY, name text, n int, at timestamptz); CREATE TABLE u (id bigint);
        CREATE TEXT SEARCH CONFIGURATION s.words (COPY = english); CREATE PROCEDURE p(n int) LANGUAGE sql AS ''
        """);
    admin = db.connect();
    access = Introspector.of(admin).access();
  }

  private Throwable run(List<String> fix, String sql) throws SQLException {
    Sql.execute(admin, "BEGIN;" + String.join(";", fix) + ";SET LOCAL ROLE app");
    Throwable failure = catchThrowable(() -> Sql.execute(admin, sql));
    Sql.execute(admin, "ROLLBACK");
    return failure;
  }

  private void assertLeast(List<String> fix, String sql) throws SQLException {
    assertThat(run(fix, sql)).as("%s after %s", sql, fix).isNull();
    for (String line : fix) {
      assertThat(run(fix.stream().filter(each -> !each.equals(line)).toList(), sql))
          .as("%s without %s", sql, line)
          .isNotNull();
    }
  }

  @Test
  void parametersNeedNoTypesAndNamesMayStandInStrings() throws SQLException {
    Access simple = Introspector.of(db.connectAs("postgres", "preferQueryMode=simple")).access();
    // The values of parameters stand in angle brackets.
    for (String sql :
        List.of(
            "UPDATE t SET name = v.name, n = v.n FROM (VALUES (<1>, <'a'>, <2>)) v (id, name, n) WHERE t.id = v.id",
            "INSERT INTO t (id, name) SELECT * FROM unnest(<ARRAY[1]>, <ARRAY['a']>)",
            "SELECT extract(year FROM <now()>), <1> + <2> FROM t",
            "SELECT setval(pg_get_serial_sequence('t', 'id'), 5)",
            "SELECT to_tsvector('s.words', 'a')",
            "SELECT to_regclass('s.hidden')",
            "WITH \"a b c d e f g h i j k l m n o p q r s t u v w x y z\" AS (TABLE t) TABLE \"a b c d e f g h i j k l m n o p q r s t u v w x y z\"")) {
      Explanation why = access.why("app", sql.replaceAll("<.*?>", "?"));
      assertLeast(why.sql(), sql.replaceAll("[<>]", ""));
      assertThat(why.caveats()).as(sql).isEmpty();
    }
    for (Access each : List.of(access, simple)) {
      assertThat(each.why("app", "SELECT to_jsonb($2) FROM t WHERE $1 IS NULL OR id = $1").sql())
          .containsExactly("GRANT SELECT ON TABLE public.t TO app");
    }
    assertThatThrownBy(() -> access.why("app", "SELECT FROM t WHERE id = name AND n = ?"))
        .hasMessageContaining("bigint = text");
    assertThat(access.why("app", "{call p(?)}").headline())
        .endsWith("can run this CALL on routine public.p(integer)");
    String next = "SELECT nextval('s.hidden_id_seq')";
    assertLeast(Introspector.of(db.connectAs("app")).access().why(next).sql(), next);
  }

  @Test
  void theAnswerIsTheServersWhereNoPrivilegeIsMissing() throws SQLException {
    db.execute(
        """
        GRANT ALL ON t, u TO app; CREATE PUBLICATION whole FOR TABLE u;
        CREATE RULE soft AS ON DELETE TO u DO INSTEAD UPDATE t SET n = 0
        """);
    for (String sql :
        List.of(
            "SELECT FROM t LEFT JOIN u USING (id) FOR UPDATE",
            "SELECT FROM t LEFT JOIN u USING (id) FOR UPDATE OF t",
            "SELECT FROM t RIGHT JOIN u USING (id) WHERE u.id = 1 FOR SHARE OF t",
            "SELECT FROM t LEFT JOIN u USING (id) WHERE u.id = 1 FOR UPDATE",
            "DELETE FROM u")) {
      assertThat(access.why("app", sql).allowed()).as(sql).isEqualTo(run(List.of(), sql) == null);
    }
    for (String part :
        db.major() < 15
            ? List.of("")
            : List.of("WHERE (n > 0)", "WHERE (id > 0)", "(n)", "(id, n)")) {
      Sql.execute(
          admin, "DROP PUBLICATION IF EXISTS part; CREATE PUBLICATION part FOR TABLE t " + part);
      assertThat(access.why("app", "DELETE FROM t").allowed())
          .as(part)
          .isEqualTo(run(List.of(), "DELETE FROM t") == null);
    }

    db.execute(
        "ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY open ON t USING (true); REVOKE SELECT ON pg_policy FROM PUBLIC");
    Connection app = db.connectAs("app");
    Access own = Introspector.of(app).access();
    assertThat(own.why("TABLE t").headline()).startsWith("Yes, as far as");
    Sql.execute(app, "SET row_security = off; SET default_transaction_read_only = on");
    for (String sql : List.of("TABLE t", "TABLE u", "INSERT INTO u VALUES (1)")) {
      assertThat(own.why(sql).allowed())
          .as(sql)
          .isEqualTo(catchThrowable(() -> Sql.execute(app, sql)) == null);
    }
    Sql.execute(app, "BEGIN READ WRITE");
    own.requireStatements(List.of("INSERT INTO u VALUES (1)"));
  }
}
