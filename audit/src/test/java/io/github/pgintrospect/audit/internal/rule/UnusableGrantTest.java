package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.internal.rule.grants.UnusableGrant;
import java.sql.SQLException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class UnusableGrantTest extends RuleScenario {
  UnusableGrantTest() {
    super(new UnusableGrant());
  }

  @Test
  void eachCauseThatWhyKnowsIsFoundThroughViews() throws SQLException {
    sql(
        NOTES
            + """
        CREATE ROLE keeper; CREATE TABLE base (id serial, n int);
        CREATE VIEW orphan AS TABLE base; ALTER VIEW orphan OWNER TO keeper;
        CREATE VIEW entry AS SELECT n FROM base; CREATE VIEW summed AS SELECT sum(n) FROM base;
        CREATE MATERIALIZED VIEW unfilled AS TABLE base WITH NO DATA;
        CREATE FUNCTION sane(int) RETURNS boolean LANGUAGE plpgsql AS 'BEGIN RETURN true; END';
        REVOKE ALL ON FUNCTION sane FROM PUBLIC; CREATE TABLE checked (n int CHECK (sane(n)));
        ALTER POLICY own ON notes TO other; GRANT SELECT ON orphan, unfilled, notes TO app;
        GRANT INSERT ON entry, checked TO app; GRANT ALL ON summed TO app;
        CREATE ROLE viewer LOGIN; ALTER ROLE viewer SET default_transaction_read_only = on;
        GRANT DELETE ON base TO viewer
        """);
    assertDenied("app", "TABLE orphan");
    assertFails("55000", "app", "TABLE unfilled");
    assertFails("25006", "viewer", "DELETE FROM base");
    String[] inserts = {"INSERT INTO entry VALUES (1)", "INSERT INTO checked VALUES (1)"};
    Stream.of(inserts).forEach(insert -> assertDenied("app", insert));
    run(
        assertFinds(
            "LOW public.orphan",
            "LOW public.unfilled",
            "LOW public.entry",
            "LOW public.checked",
            "LOW public.notes",
            "INFO public.summed",
            "LOW viewer"));
    assertThat(as("app", inserts)).isEqualTo("1");
    assertThat(as("app", "SELECT count(*) FROM notes")).isEqualTo("0");
  }

  @Test
  void aCauseWithItsOwnRuleAndAGroupWhoseMemberCanAreNotReported() throws SQLException {
    sql(
        NOTES
            + """
        CREATE ROLE team ROLE app; ALTER POLICY own ON notes TO app; GRANT SELECT ON notes TO team;
        CREATE SCHEMA shut; CREATE TABLE shut.t (id serial); CREATE VIEW shut.v AS TABLE shut.t;
        CREATE TABLE closed (); ALTER TABLE closed ENABLE ROW LEVEL SECURITY;
        GRANT SELECT, INSERT ON shut.t, shut.v, closed TO app
        """);
    assertThat(as("app", "SELECT count(*) FROM notes")).isEqualTo("1");
    assertFinds();
  }

  @Test
  void aPlainTableFailsForItsForeignKeyOrItsPublication() throws SQLException {
    sql(
        """
        CREATE SCHEMA shut; CREATE TABLE shut.kinds (id int PRIMARY KEY); ALTER TABLE shut.kinds OWNER TO other;
        CREATE TABLE things (kind int REFERENCES shut.kinds); GRANT INSERT ON things TO app;
        CREATE TABLE events AS SELECT 1; CREATE PUBLICATION feed FOR TABLE events; GRANT DELETE ON events TO app
        """);
    assertDenied("app", "INSERT INTO things VALUES (1)");
    assertFails("55000", "app", "DELETE FROM events");
    sql("CREATE TABLE sizes (id int PRIMARY KEY); CREATE TABLE shoes (size int REFERENCES sizes)");
    sql("GRANT TRUNCATE ON sizes TO app");
    assertDenied("app", "TRUNCATE sizes CASCADE");
    assertFinds("LOW public.things", "LOW public.events", "LOW public.sizes");
  }
}
