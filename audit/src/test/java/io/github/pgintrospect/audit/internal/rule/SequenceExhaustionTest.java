package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.audit.internal.rule.sequence.SequenceExhaustion;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SequenceExhaustionTest extends RuleScenario {
  SequenceExhaustionTest() {
    super(new SequenceExhaustion());
  }

  @Test
  void insertsFailAtTheEndOfTheSequenceOrOfItsColumn() throws SQLException {
    sql(
        """
        CREATE TABLE spent (id serial, k int) PARTITION BY RANGE (k);
        CREATE TABLE spent1 PARTITION OF spent DEFAULT; SELECT setval('spent_id_seq', 2147483647);
        CREATE SEQUENCE wide; CREATE TABLE small (id int2 DEFAULT nextval('wide'));
        SELECT setval('wide', 32767);
        CREATE TABLE down (id int2 GENERATED ALWAYS AS IDENTITY (INCREMENT -1));
        SELECT setval('down_id_seq', -26000);
        CREATE SEQUENCE half MAXVALUE 100; SELECT setval('half', 74);
        CREATE SEQUENCE ring MAXVALUE 100 CYCLE; SELECT setval('ring', 100);
        GRANT INSERT ON spent, small TO app; GRANT USAGE ON spent_id_seq, wide TO app
        """);
    assertFails("2200H", "app", "INSERT INTO spent DEFAULT VALUES");
    assertFails("22003", "app", "INSERT INTO small DEFAULT VALUES");
    remedy(
        assertFinds("HIGH public.spent_id_seq", "HIGH public.wide", "MEDIUM public.down_id_seq"));
    as("app", "INSERT INTO spent DEFAULT VALUES", "INSERT INTO small DEFAULT VALUES");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "; CREATE VIEW v AS TABLE t",
        "; CREATE POLICY p ON t USING (id > 0)",
        "; ALTER TABLE t ADD twice int GENERATED ALWAYS AS (id * 2) STORED",
        "; CREATE TRIGGER g BEFORE UPDATE OF id ON t FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()",
        "PARTITION BY RANGE (id)",
        "PARTITION BY RANGE ((id + 1))",
        "PARTITION BY RANGE (k); CREATE TABLE t1 PARTITION OF t DEFAULT; CREATE VIEW v AS TABLE t1"
      })
  void aColumnThatTheServerWillNotWidenGetsAdvice(String user) throws SQLException {
    sql("CREATE TABLE t (id serial, k int)" + user + "; SELECT setval('t_id_seq', 2147483000)");
    assertThatThrownBy(() -> sql("ALTER TABLE t ALTER id TYPE bigint"))
        .hasMessageContaining("cannot alter");
    assertThat(assertFinds("HIGH public.t_id_seq").get(0).remedy())
        .allMatch(line -> line.startsWith("--"))
        .contains("-- ALTER TABLE public.t ALTER COLUMN id TYPE bigint;");
  }

  @Test
  void keysIndexesAndChildrenDoNotKeepAColumnFromBeingWidened() throws SQLException {
    sql(
        """
        CREATE TABLE t (id serial PRIMARY KEY CHECK (id > 0), k int); CREATE INDEX ON t ((id + 1));
        CREATE TABLE child () INHERITS (t); CREATE TABLE line (t int REFERENCES t);
        CREATE VIEW v AS SELECT k FROM t; SELECT setval('t_id_seq', 2147483000)
        """);
    remedy(assertFinds("HIGH public.t_id_seq"));
  }
}
