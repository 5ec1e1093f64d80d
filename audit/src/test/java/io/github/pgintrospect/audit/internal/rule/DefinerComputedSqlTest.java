package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.escalation.DefinerComputedSql;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Test;

class DefinerComputedSqlTest extends RuleScenario {
  DefinerComputedSqlTest() {
    super(new DefinerComputedSql());
  }

  private void define(String statements) throws SQLException {
    sql(
        """
        CREATE OR REPLACE FUNCTION find(wanted text) RETURNS bigint SECURITY DEFINER SET search_path = public, pg_temp
        LANGUAGE plpgsql AS $$ DECLARE n bigint; q text := 'SELECT count(*) FROM notes WHERE body = '; BEGIN %s; RETURN n; END $$
        """
            .formatted(statements));
  }

  @Test
  void anArgumentInComputedSqlRunsAsTheOwner() throws SQLException {
    sql(NOTES);
    String attack = "SELECT find($$x' OR 'a' = 'a$$)";
    define("EXECUTE 'SELECT count(*) FROM notes WHERE body = $1' INTO n USING wanted");
    assertThat(as("app", attack)).isEqualTo("0");
    assertFinds();
    for (String safe :
        List.of(
            "EXECUTE q || CASE WHEN wanted = 'x' THEN '$1' ELSE '$2' END INTO n USING 'mine', wanted",
            "EXECUTE q || quote_literal(wanted) INTO n",
            "EXECUTE format('SELECT count(*) FROM %I WHERE body = %L', 'notes', wanted) INTO n")) {
      define(safe);
      assertThat(as("app", attack)).isEqualTo("0");
      assertFinds("INFO public.find(text)");
    }
    for (String open :
        List.of(
            "EXECUTE q || '''' || $1 || '''' INTO n",
            "DECLARE w text; BEGIN FOREACH w IN ARRAY ARRAY[wanted] LOOP EXECUTE q || '''' || w || '''' INTO n; END LOOP; END",
            "q := q || '''' || wanted || ''''; EXECUTE q INTO n",
            "EXECUTE format('SELECT count(*) FROM %I WHERE body = ''%s''', 'notes', wanted) INTO n")) {
      define(open);
      assertThat(as("app", attack)).isEqualTo("2");
      assertFinds("HIGH public.find(text)");
    }
    sql("REVOKE EXECUTE ON FUNCTION find FROM PUBLIC");
    assertDenied("app", attack);
    assertFinds();
  }
}
