package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.exposure.SystemGrant;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class SystemGrantTest extends RuleScenario {
  SystemGrantTest() {
    super(new SystemGrant());
  }

  @Test
  void grantsOpenWhatTheServerKeepsClosed() throws SQLException {
    sql(
        """
        GRANT SELECT ON pg_shadow TO app; GRANT EXECUTE ON FUNCTION pg_read_file(text) TO PUBLIC;
        GRANT SELECT (stanullfrac) ON pg_statistic TO app;
        CREATE EXTENSION pg_buffercache; GRANT ALL ON FUNCTION pg_buffercache_pages TO app;
        GRANT SELECT ON pg_class TO app; REVOKE SELECT ON pg_proc FROM PUBLIC;
        GRANT EXECUTE ON FUNCTION lower(text) TO app; GRANT SELECT (relname) ON pg_class TO app
        """);
    assertThat(as("app", "SELECT count(*) > 0 FROM pg_shadow")).isEqualTo("t");
    assertThat(as("other", "SELECT pg_read_file('PG_VERSION')")).startsWith("" + db.major());
    overrule(
        assertFinds(
            "HIGH pg_catalog.pg_shadow",
            "HIGH pg_catalog.pg_statistic",
            "HIGH pg_catalog.pg_read_file(text)",
            "MEDIUM public.pg_buffercache_pages()"),
        "granted it by name");
    assertDenied("app", "TABLE pg_shadow");
    assertDenied("other", "SELECT pg_read_file('PG_VERSION')");
  }
}
