package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.sequence.SequenceTooNarrow;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;

class SequenceTooNarrowTest extends RuleScenario {
  SequenceTooNarrowTest() {
    super(new SequenceTooNarrow());
  }

  @Test
  void aWidenedSerialColumnStillStopsAtTheOldLimit() throws SQLException {
    sql(
        """
        CREATE TABLE t (id serial, same serial, ident int GENERATED ALWAYS AS IDENTITY,
                        capped bigint GENERATED ALWAYS AS IDENTITY (MAXVALUE 999));
        ALTER TABLE t ALTER id TYPE bigint, ALTER ident TYPE bigint, OWNER TO app;
        SELECT setval('t_id_seq', 2147483647)
        """);
    assertFails("2200H", "app", "INSERT INTO t DEFAULT VALUES");
    remedy(assertFinds("MEDIUM public.t_id_seq"));
    assertThat(as("app", "INSERT INTO t DEFAULT VALUES RETURNING id")).isEqualTo("2147483648");
  }
}
