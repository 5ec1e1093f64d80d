package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.sequence.ColumnTooNarrow;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ColumnTooNarrowTest extends RuleScenario {
  ColumnTooNarrowTest() {
    super(new ColumnTooNarrow());
  }

  @Test
  void aColumnOverflowsBeforeItsSequenceEnds() throws SQLException {
    sql(
        """
        CREATE SEQUENCE wide; CREATE SEQUENCE capped MAXVALUE 1000;
        CREATE TABLE t (id int DEFAULT nextval('wide'), fits int DEFAULT nextval('capped'));
        GRANT ALL ON t, wide, capped TO app; SELECT setval('wide', 2147483647)
        """);
    assertFails("22003", "app", "INSERT INTO t DEFAULT VALUES");
    remedy(assertFinds("LOW public.wide"));
    assertThat(as("app", "INSERT INTO t DEFAULT VALUES")).isEqualTo("1");
  }

  @ParameterizedTest
  @ValueSource(strings = {"int DEFAULT %s::int", "bigint DEFAULT %s::int", "key"})
  void theRemedyOutlivesACastOrADomainsDefault(String column) throws SQLException {
    String name = "\"it's\n%s\"";
    String next = "nextval($$" + name + "$$)";
    sql("CREATE SEQUENCE " + name + " START 2147483648");
    sql("CREATE DOMAIN key int DEFAULT " + next);
    sql("CREATE TABLE t (id " + column.formatted(next) + ")");
    assertFails("22003", "postgres", "INSERT INTO t DEFAULT VALUES");
    remedy(assertFinds("LOW public.U&\"it's\\000A%s\""));
    assertThat(as("postgres", "INSERT INTO t DEFAULT VALUES RETURNING id")).isEqualTo("2147483649");
  }

  @Test
  void aFunctionThatTakesOnlyTheOldTypeDoesNotFailTheScript() throws SQLException {
    sql(
        """
        CREATE SEQUENCE a; CREATE SEQUENCE b; CREATE SEQUENCE c;
        CREATE FUNCTION fine(int) RETURNS bool IMMUTABLE LANGUAGE sql AS 'SELECT true';
        CREATE TABLE checked (id int DEFAULT nextval('a') CHECK (fine(id)));
        CREATE TABLE indexed (id int DEFAULT nextval('b')); CREATE INDEX ON indexed (int4range(id, id));
        CREATE TABLE plain (id int PRIMARY KEY DEFAULT nextval('c') CHECK (id > 0))
        """);
    run(assertFinds("LOW public.a", "LOW public.b", "LOW public.c"));
    assertFinds("LOW public.a", "LOW public.b");
  }
}
