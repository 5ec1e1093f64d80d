package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A finding is high only while the server lets its role do the thing. */
@PostgresTest
class SeverityTest {
  private Database db;
  private Audit audit = Audit.defaults();

  @BeforeEach
  void createAStranger(Database database) throws SQLException {
    db = database;
    db.execute(
        "CREATE ROLE anon LOGIN; CREATE ROLE maker; REVOKE CREATE ON SCHEMA public FROM PUBLIC;"
            + "REVOKE TEMPORARY ON DATABASE "
            + db.name()
            + " FROM PUBLIC");
  }

  private List<String> high() throws SQLException {
    try (Connection admin = db.connect()) {
      return audit.run(admin).openFindings(Severity.HIGH).stream()
          .map(finding -> finding.id() + " " + finding.object())
          .toList();
    }
  }

  private void asAnon(String sql) throws SQLException {
    try (Connection anon = db.connectAs("anon")) {
      Sql.execute(anon, sql);
    }
  }

  @Test
  void aTriggersRoutineCountsOnlyIfItCanBeAttachedOrFired() throws SQLException {
    db.execute(
        """
        CREATE FUNCTION stamp() RETURNS trigger SECURITY DEFINER LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END';
        CREATE FUNCTION watch() RETURNS event_trigger SECURITY DEFINER SET search_path = pg_catalog, pg_temp
          LANGUAGE plpgsql AS 'BEGIN END'
        """);
    String attach =
        "CREATE TEMP TABLE t (); CREATE TRIGGER t AFTER INSERT ON t EXECUTE FUNCTION stamp()";
    assertThatThrownBy(() -> asAnon("SELECT stamp()")).isInstanceOf(SQLException.class);
    assertThatThrownBy(() -> asAnon(attach)).hasMessageContaining("permission denied");
    assertThat(high()).isEmpty();

    db.execute(
        """
        CREATE ROLE app LOGIN; CREATE TABLE jobs (); GRANT INSERT ON jobs TO app;
        CREATE TRIGGER t AFTER INSERT ON jobs EXECUTE FUNCTION stamp()
        """);
    assertThat(high()).containsExactly("definer-search-path public.stamp()");

    db.execute("GRANT TEMPORARY ON DATABASE " + db.name() + " TO anon");
    asAnon(attach);
    assertThat(high())
        .containsExactly("definer-public public.stamp()", "definer-search-path public.stamp()");
  }

  @Test
  void aViewCountsOnlyIfItGivesSomething() throws SQLException {
    db.execute(
        """
        CREATE TABLE cards (id int, iban text); CREATE TABLE notes (body text); ALTER TABLE notes ENABLE ROW LEVEL SECURITY;
        ALTER ROLE maker BYPASSRLS;
        CREATE VIEW v AS SELECT id, iban AS x FROM cards; CREATE VIEW w AS TABLE notes; CREATE VIEW p AS SELECT id FROM cards;
        ALTER VIEW v OWNER TO maker; ALTER VIEW w OWNER TO maker; ALTER VIEW p OWNER TO maker;
        GRANT SELECT ON v, w TO anon; GRANT SELECT ON p TO PUBLIC
        """);
    for (String view : List.of("v", "w", "p")) {
      assertThatThrownBy(() -> asAnon("TABLE " + view)).hasMessageContaining("permission denied");
    }
    assertThat(high()).isEmpty();

    db.execute("GRANT SELECT ON cards, notes TO maker");
    asAnon("TABLE v; TABLE w; TABLE p");
    assertThat(high())
        .containsExactly(
            "public-data public.p", "rls-view-bypass public.w", "untrusted-view public.v");

    db.execute("REVOKE SELECT ON v FROM anon; GRANT SELECT (id) ON v TO anon");
    assertThat(high()).doesNotContain("untrusted-view public.v");
  }

  @Test
  void paymentAndIdentityDataAndAddedNamesAreSensitive() throws SQLException {
    db.execute(
        """
        CREATE TABLE a (credit_card_number text); CREATE TABLE b ("dateOfBirth" date); CREATE TABLE c (user_ssn text);
        CREATE TABLE d (card_title text, account_id int, has_passport bool, tax_rate int, "Main_Diagnosis" text);
        CREATE TABLE e (cvv text); ALTER TABLE e ENABLE ROW LEVEL SECURITY;
        CREATE POLICY own ON e FOR SELECT USING (cvv = current_user); GRANT SELECT ON a, b, c, d, e TO anon
        """);
    assertThat(high())
        .containsExactly(
            "untrusted-data public.a", "untrusted-data public.b", "untrusted-data public.c");
    audit = audit.withSensitive(List.of("*diagnosis"));
    assertThat(high()).hasSize(4).contains("untrusted-data public.d");
  }
}
