package io.github.pgintrospect.audit.internal.rule;

import java.sql.SQLException;
import org.junit.jupiter.api.Test;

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
}
