package io.github.pgintrospect.internal.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CatalogSqlTest {
  @Test
  void qualifiesFunctionsTypesTablesAndOperators() {
    assertThat(
            CatalogSql.render(
                "SELECT count(*), c.*, 'f(a = b)'::\"char\", \"g(x)\" FROM pg_class c WHERE a <> -1",
                180000))
        .isEqualTo(
            "SELECT pg_catalog.count(*), c.*, 'f(a = b)'::pg_catalog.\"char\", \"g(x)\""
                + " FROM pg_catalog.pg_class c WHERE a OPERATOR(pg_catalog.<>) -1");
  }

  @Test
  void picksTextByServerVersion() {
    String template = "SELECT #if(MAINTAIN)a#else b#end#if(NUMA), c#end";
    assertThat(CatalogSql.render(template, 160000)).isEqualTo("SELECT  b");
    assertThat(CatalogSql.render(template, 170000)).isEqualTo("SELECT a");
    assertThat(CatalogSql.render(template, 190000)).isEqualTo("SELECT a, c");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "a IN (1)",
        "a=b",
        "a-1",
        "a LIKE b",
        "NULLIF(a, b)",
        "CASE a WHEN 1 THEN 2 END",
        "a IS DISTINCT FROM b",
        "a JOIN b USING (c)",
        "CAST(a AS text)"
      })
  void refusesWhatTheSearchPathCouldRedefine(String sql) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> CatalogSql.render("SELECT " + sql, 180000));
  }
}
