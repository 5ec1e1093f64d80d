package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.escalation.DefinerSearchPath;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class DefinerSearchPathTest extends RuleScenario {
  DefinerSearchPathTest() {
    super(new DefinerSearchPath());
  }

  @Test
  void aCallerChoosesWhatTheRoutinesNamesMean() throws SQLException {
    sql("CREATE TABLE source AS SELECT 'real' AS v; CREATE SCHEMA open");
    sql("GRANT ALL ON SCHEMA open TO app");
    define("unset", "");
    define("writable", "SET search_path = open, public, pg_temp");
    define("temp_first", "SET search_path = public");
    define("safe", "SET search_path = public, pg_temp");
    define("invoker", "SECURITY INVOKER");
    assertThat(plant("pg_temp", "unset")).isEqualTo("planted");
    assertThat(plant("open", "writable")).isEqualTo("planted");
    assertThat(plant("pg_temp", "temp_first")).isEqualTo("planted");
    assertThat(plant("pg_temp", "safe")).isEqualTo("real");
    remedy(
        assertFinds("HIGH public.unset()", "HIGH public.writable()", "MEDIUM public.temp_first()"));
    assertThat(plant("pg_temp", "unset")).isEqualTo("real");
    assertThat(plant("open", "writable")).isEqualTo("real");
    assertThat(plant("pg_temp", "temp_first")).isEqualTo("real");
  }

  private void define(String name, String options) throws SQLException {
    sql(
        """
        CREATE FUNCTION %s() RETURNS text LANGUAGE sql SECURITY DEFINER AS 'SELECT v FROM source';
        ALTER FUNCTION %1$s() STABLE %s
        """
            .formatted(name, options));
  }

  private String plant(String schema, String function) throws SQLException {
    String create = "CREATE TABLE " + schema + ".source AS SELECT 'planted' AS v";
    return as("app", "BEGIN", create, "SELECT " + function + "()");
  }

  @Test
  void theNewPathKeepsTheSchemasThatTheBodyUses() throws SQLException {
    sql(
        """
        GRANT CREATE ON SCHEMA public TO PUBLIC; CREATE TABLE source AS SELECT 'real' AS v;
        CREATE SCHEMA api; GRANT USAGE ON SCHEMA api TO app
        """);
    define("api.elsewhere", "");
    remedy(assertFinds("HIGH api.elsewhere()"));
    assertThat(plant("pg_temp", "api.elsewhere")).isEqualTo("real");
    assertDenied("app", "CREATE TABLE public.planted ()");
  }

  @Test
  void aRoutineKeepsThePathThatAnotherHandsIt() throws SQLException {
    sql(
        """
        CREATE SCHEMA books; CREATE TABLE books.sales ();
        CREATE FUNCTION counted() RETURNS bigint SECURITY DEFINER LANGUAGE plpgsql
          AS 'BEGIN RETURN count(*) FROM sales; END';
        CREATE FUNCTION total() RETURNS bigint SECURITY DEFINER LANGUAGE sql
          SET search_path = books, public, pg_temp AS 'SELECT counted()'
        """);
    remedy(assertFinds("HIGH public.counted()"));
    assertThat(as("app", "SELECT total()")).isEqualTo("0");
  }
}
