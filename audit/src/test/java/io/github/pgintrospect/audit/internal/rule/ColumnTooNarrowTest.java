package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.SQLException;
import org.junit.jupiter.api.Test;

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
}
