package io.github.pgintrospect.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.privilege.MissingPrivilegesException;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.io.StringReader;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.PGConnection;
import org.postgresql.copy.CopyManager;

/** Statements that the random proof does not make. Each runs in a new session of the role. */
@PostgresTest
class StatementTest {
  private Database db;
  private Connection admin;

  @BeforeEach
  void connect(Database database) throws SQLException {
    db = database;
    admin = db.connect();
    Sql.execute(
        admin,
        "CREATE ROLE app LOGIN; CREATE ROLE keeper LOGIN; CREATE SCHEMA s AUTHORIZATION keeper");
  }

  private void asKeeper(String sql) throws SQLException {
    Sql.execute(admin, "SET ROLE keeper; " + sql + "; RESET ROLE");
  }

  private Explanation why(String sql) throws SQLException {
    return Introspector.of(admin).access().why("app", sql);
  }

  private Throwable run(String sql) {
    return catchThrowable(() -> Sql.execute(db.connectAs("app"), sql));
  }

  /** The server refuses, and after the suggested SQL it does not. */
  private Explanation mend(String sql) throws SQLException {
    Explanation no = why(sql);
    assertThat(no.allowed()).as("%s", no).isFalse();
    assertThat(run(sql)).isNotNull();
    Sql.execute(admin, String.join(";", no.sql()));
    assertThat(run(sql)).as("%s", no).isNull();
    assertThat(why(sql).allowed()).isTrue();
    return no;
  }

  private void assertBeyondGrants(String sql, Obstacle.Kind kind, String serverSays)
      throws SQLException {
    assertThat(run(sql)).hasMessageContaining(serverSays);
    assertThat(why(sql).obstacles()).as(sql).extracting(Obstacle::kind).containsOnly(kind);
    assertThat(why(sql).sql()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"simple", "extended", "extendedForPrepared", "extendedCacheEverything"})
  void nothingRunsAndNothingStaysInAnyQueryMode(String mode) throws SQLException {
    asKeeper(
        "CREATE TABLE s.t (id serial, \"a;b\" text, doc jsonb); CREATE PROCEDURE s.p(n int) LANGUAGE sql AS 'INSERT INTO s.t DEFAULT VALUES'");
    Connection asker = db.connectAs("keeper", "preferQueryMode=" + mode, "autosave=always");
    Access access = Introspector.of(asker).access();
    asker.setAutoCommit(false);
    for (int open = 0; open < 2; open++) {
      for (String sql :
          List.of(
              "INSERT INTO s.t (\"a;b\") VALUES (';'), (?); -- a comment; DELETE FROM s.t",
              "WITH w AS (INSERT INTO s.t DEFAULT VALUES RETURNING id) SELECT nextval('s.t_id_seq'), $2::int, $1 IS NULL",
              "SELECT FROM s.t WHERE doc ?? 'k' AND id = ? AND ? IS NULL AND {fn lcase(\"a;b\")} = $$;$$",
              "SELECT FROM s.t WHERE doc ? 'k'",
              "CALL s.p(?)",
              "TRUNCATE s.t RESTART IDENTITY")) {
        assertThat(access.why("keeper", sql).allowed()).as(sql).isTrue();
        assertThat(access.why("app", sql).sql()).as(sql).contains("GRANT USAGE ON SCHEMA s TO app");
      }
      for (String sql :
          List.of(
              "SELECT 1; INSERT INTO s.t DEFAULT VALUES",
              "SELECT 1 /* /* */ */; COMMIT; DROP TABLE s.t",
              "DROP TABLE s.t",
              "EXPLAIN ANALYZE DELETE FROM s.t",
              "SELECT 1 INTO s.u",
              " ; ")) {
        assertThatThrownBy(() -> access.why("keeper", sql))
            .as(sql)
            .hasMessageStartingWith("Cannot tell");
      }
      assertThatThrownBy(
              () ->
                  access.why("keeper", "SELECT '\\'; COMMIT; INSERT INTO s.t DEFAULT VALUES; --'"))
          .isInstanceOf(SQLException.class);
      assertThatThrownBy(() -> access.why("keeper", "TABLE s.missing"))
          .hasMessageContaining("s.missing");
      assertThat(
              Sql.rows(
                  asker,
                  "SELECT (SELECT count(*) FROM s.t), is_called, current_setting('debug_print_parse') FROM s.t_id_seq"))
          .containsExactly(List.of("0", "f", "off"));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          s.small[] | {1}
          s.pair    | (1,x)
          s.pair[]  | {"(1,x)"}
          s.nested  | ("{""(1,x)""}")
          s.wrapped | (1,x)
          s.span    | [1,2)
          """)
  void aDomainInsideAValueIsCheckedButNotInsideNull(String type, String value) throws Exception {
    asKeeper(
        """
        CREATE FUNCTION s.fits(int) RETURNS bool LANGUAGE plpgsql AS 'BEGIN RETURN true; END';
        CREATE DOMAIN s.small AS int CHECK (s.fits(VALUE));
        CREATE TYPE s.pair AS (n s.small, label text);
        CREATE TYPE s.nested AS (pairs s.pair[]);
        CREATE DOMAIN s.wrapped AS s.pair;
        CREATE TYPE s.span AS RANGE (subtype = s.small);
        CREATE TABLE s.t (id int, v %s);
        REVOKE ALL ON FUNCTION s.fits FROM PUBLIC;
        GRANT USAGE ON SCHEMA s TO app; GRANT ALL ON s.t TO app
        """
            .formatted(type));
    String grant = "GRANT EXECUTE ON ROUTINE s.fits(integer) TO app";
    for (String sql :
        List.of(
            "INSERT INTO s.t (id) VALUES (1)",
            "INSERT INTO s.t VALUES (1, NULL)",
            "UPDATE s.t SET v = v")) {
      assertThat(run(sql)).isNull();
      assertThat(why(sql).allowed()).as(sql).isTrue();
    }
    CopyManager copy = db.connectAs("app").unwrap(PGConnection.class).getCopyAPI();
    assertThatThrownBy(() -> copy.copyIn("COPY s.t (v) FROM STDIN", new StringReader(value)))
        .hasMessageContaining("permission denied for function fits");
    assertThat(why("COPY s.t (v) FROM STDIN").sql()).containsExactly(grant);
    assertThat(why("COPY s.t (id) FROM STDIN").allowed()).isTrue();
    assertThat(why("INSERT INTO s.t VALUES (1, ?)").sql()).containsExactly(grant);
    AccessModel model = AccessModel.of(Introspector.of(admin).access().snapshot());
    assertThat(model.why("app", "INSERT", ObjectId.of(ObjectKind.TABLE, "s", "t")).sql())
        .containsExactly(grant);
    for (String literal : List.of("'" + value + "'", "'" + value + "'::text::" + type)) {
      assertThat(mend("INSERT INTO s.t VALUES (1, " + literal + ")").sql()).containsExactly(grant);
      asKeeper("REVOKE ALL ON FUNCTION s.fits FROM app");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "WITH unused AS (TABLE s.%s) SELECT 1",
        "WITH a AS (TABLE s.%s), unused AS (TABLE a) SELECT 1",
        "SELECT n FROM (SELECT 1 AS n, (SELECT id FROM s.%s) AS unused) q",
        "SELECT EXISTS (SELECT (SELECT id FROM s.%s))"
      })
  void aPartThatNeverRunsNeedsNoGrantButMustNotRecurse(String sql) throws SQLException {
    asKeeper(
        """
        CREATE TABLE s.closed (id int); CREATE TABLE s.circle (id int);
        ALTER TABLE s.circle ENABLE ROW LEVEL SECURITY;
        CREATE POLICY p ON s.circle USING (id IN (SELECT id FROM s.circle));
        GRANT USAGE ON SCHEMA s TO app
        """);
    assertThat(run(sql.formatted("closed"))).isNull();
    assertThat(why(sql.formatted("closed")).allowed()).isTrue();
    assertBeyondGrants(sql.formatted("circle"), Obstacle.Kind.RECURSION, "infinite recursion");
  }

  @Test
  void aRestrictivePolicyRecursesEvenWhereNoRowIsAdmitted() throws SQLException {
    asKeeper(
        """
        CREATE TABLE s.t (id int); ALTER TABLE s.t ENABLE ROW LEVEL SECURITY;
        CREATE POLICY shut ON s.t USING (false);
        CREATE POLICY circle ON s.t AS RESTRICTIVE USING (EXISTS (TABLE s.t));
        GRANT USAGE ON SCHEMA s TO app; GRANT SELECT ON s.t TO app
        """);
    assertBeyondGrants("SELECT EXISTS (TABLE s.t)", Obstacle.Kind.RECURSION, "infinite recursion");
  }

  @Test
  void aViewThatIsFineByItselfStillRecursesWithinAPolicy() throws SQLException {
    asKeeper(
        """
        CREATE TABLE s.t (id int); ALTER TABLE s.t ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
        CREATE VIEW s.v AS TABLE s.t;
        CREATE POLICY own ON s.t TO keeper USING (id = (SELECT 1));
        CREATE POLICY circle ON s.t TO app USING (id IN (TABLE s.v));
        GRANT USAGE ON SCHEMA s TO app; GRANT SELECT ON s.t, s.v TO app
        """);
    assertThat(run("TABLE s.v")).isNull();
    assertBeyondGrants("SELECT FROM s.v, s.t", Obstacle.Kind.RECURSION, "infinite recursion");
  }

  @Test
  void aTextThatTheServerSplitsElsewhereStillCannotEscape() throws SQLException {
    asKeeper("CREATE TABLE s.t ()");
    for (String mode : List.of("simple", "extended")) {
      Connection asker = db.connectAs("keeper", "preferQueryMode=" + mode);
      // With this setting a backslash escapes the quote. PostgreSQL 19 no longer has it.
      Sql.execute(asker, "SET standard_conforming_strings = " + (db.major() >= 19));
      String sql = "SELECT '\\''; COMMIT; INSERT INTO s.t DEFAULT VALUES; --'";
      Throwable refusal = catchThrowable(() -> Introspector.of(asker).access().why(sql));
      assertThat(refusal == null).isEqualTo(db.major() >= 19);
      assertThat(Sql.number(asker, "SELECT count(*) FROM s.t")).isZero();
    }
  }

  @Test
  void namesAreLookedUpOnTheRolesOwnPath() throws SQLException {
    asKeeper("CREATE TABLE s.t (); CREATE TYPE s.mood AS ENUM ('calm')");
    db.execute(
        "CREATE SCHEMA app; CREATE TABLE app.own (); CREATE TABLE own (); GRANT SELECT ON own, s.t TO app; ALTER ROLE app SET search_path = \"$user\", s, public");

    assertThat(why("TABLE own").object()).hasToString("public.own");
    assertThat(why("SELECT 'calm'::s.mood").sql())
        .containsExactly("GRANT USAGE ON SCHEMA s TO app");
    assertThat(why("SELECT 'calm'::mood").sql()).containsExactly("GRANT USAGE ON SCHEMA s TO app");
    assertThat(why("SELECT s.* FROM own s").allowed()).isTrue();
    assertThat(why("SELECT 'calm'::s.mood FROM own s").allowed()).isFalse();
    assertThat(mend("TABLE t").sql()).containsExactly("GRANT USAGE ON SCHEMA s TO app");
    db.execute("GRANT USAGE ON SCHEMA app TO app");
    assertThat(mend("TABLE own").object()).hasToString("app.own");
  }

  @Test
  void anAskerNeedsUsageOnTheSchemasAndNothingElse() throws SQLException {
    asKeeper("CREATE TABLE s.t (id serial, n int); GRANT USAGE ON SCHEMA s TO app");
    db.execute("CREATE ROLE auditor LOGIN NOINHERIT");
    Access auditor = Introspector.of(db.connectAs("auditor")).access();
    String sql = "INSERT INTO s.t (n) VALUES (1)";

    assertThatThrownBy(() -> auditor.why("app", sql))
        .hasMessageContainingAll("Cannot tell", "auditor lacks USAGE on s");
    db.execute("GRANT keeper TO auditor");
    assertThat(auditor.why("app", sql).sql()).isEqualTo(why(sql).sql()).hasSize(2);
    assertThat(auditor.why("app", sql).notes())
        .anyMatch(note -> note.contains("auditor must first SET ROLE keeper"));
    db.execute("REVOKE keeper FROM auditor; GRANT USAGE ON SCHEMA s TO auditor");
    assertThat(auditor.why("app", sql).notes())
        .contains(
            "To apply the fix, be a superuser or keeper. auditor cannot apply it. A GRANT by that role would only warn, or fail.");
  }

  @Test
  void aRoleThatCannotEvenNameTheTableStillLearnsAllThatItLacks() throws SQLException {
    asKeeper("CREATE TABLE s.t (id serial, n int); CREATE TABLE s.source (n int)");
    String sql = "INSERT INTO s.t (n) SELECT n FROM s.source";
    Explanation own = Introspector.of(db.connectAs("app")).access().why(sql);

    assertThat(own.caveats()).singleElement().asString().contains("estimated");
    assertThat(own.sql()).containsExactlyInAnyOrderElementsOf(mend(sql).sql()).hasSize(4);
  }

  @Test
  void theStoredSettingsOfALoginCount() throws SQLException {
    asKeeper(
        "CREATE TABLE s.t (n int); GRANT USAGE ON SCHEMA s TO PUBLIC; GRANT ALL ON s.t TO app; ALTER TABLE s.t ENABLE ROW LEVEL SECURITY; CREATE POLICY p ON s.t USING (true)");
    db.execute("ALTER DATABASE " + db.name() + " SET default_transaction_read_only = 'Yes'");
    assertThat(why("TABLE s.t").allowed()).isTrue();
    assertThat(mend("SELECT FROM s.t FOR UPDATE").obstacles())
        .extracting(Obstacle::kind)
        .containsExactly(Obstacle.Kind.SETTING);
    Sql.execute(admin, "ALTER ROLE app SET row_security = off");
    mend("TABLE s.t");
    Sql.execute(admin, "CREATE ROLE crew ROLE app; ALTER ROLE app SET role = crew");
    Explanation no = mend("DELETE FROM s.t");
    assertThat(no.sql()).containsExactly("GRANT DELETE ON TABLE s.t TO crew");
    assertThat(no.notes()).anyMatch(note -> note.endsWith("It works after SET ROLE NONE."));
  }

  @Test
  void whatNoGrantMendsIsNamed() throws SQLException {
    db.execute(
        """
        CREATE TABLE log (n int, twice int GENERATED ALWAYS AS (n * 2) STORED); CREATE PUBLICATION p FOR ALL TABLES WITH (publish = 'update');
        CREATE VIEW shifted AS SELECT n, n + 1 AS next FROM log; CREATE MATERIALIZED VIEW later AS SELECT 1 WITH NO DATA;
        CREATE EXTENSION postgres_fdw; CREATE SERVER other FOREIGN DATA WRAPPER postgres_fdw;
        CREATE FOREIGN TABLE far (n int) SERVER other; CREATE USER MAPPING FOR postgres SERVER other;
        CREATE TABLE whole (n int) PARTITION BY LIST (n);
        CREATE FOREIGN TABLE part PARTITION OF whole DEFAULT SERVER other;
        CREATE VIEW near AS TABLE far; GRANT ALL ON ALL TABLES IN SCHEMA public TO app
        """);

    assertBeyondGrants(
        "UPDATE shifted SET n = 1", Obstacle.Kind.NO_REPLICA_IDENTITY, "replica identity");
    assertBeyondGrants(
        "INSERT INTO shifted (next) VALUES (1)",
        Obstacle.Kind.UNSUPPORTED,
        "cannot insert into column");
    assertBeyondGrants("INSERT INTO log VALUES (1, 2)", Obstacle.Kind.UNSUPPORTED, "twice");
    assertBeyondGrants("TABLE later", Obstacle.Kind.UNPOPULATED, "not been populated");
    assertBeyondGrants("TABLE far", Obstacle.Kind.NO_USER_MAPPING, "user mapping not found");
    assertBeyondGrants(
        "COPY log TO PROGRAM 'true'", Obstacle.Kind.RESERVED, "pg_execute_server_program");
    assertThat(run("TABLE whole")).hasMessageContaining("user mapping not found");
    assertThat(why("TABLE whole").caveats()).singleElement().asString().contains("no user mapping");
    assertThat(run("DELETE FROM log")).isNull();
    assertThat(why("DELETE FROM log").headline())
        .isEqualTo("Yes: app can run this DELETE on table public.log");
    assertThat(why("TABLE near").caveats())
        .singleElement()
        .asString()
        .contains("the other side of foreign table public.far");

    AccessModel model = AccessModel.of(Introspector.of(admin).access().snapshot());
    assertThat(
            Stream.of("log", "shifted", "log.twice", "shifted.next")
                .map(name -> allowed(model, "INSERT", name)))
        .containsExactly(true, true, false, false);
  }

  private static boolean allowed(AccessModel model, String privilege, String name) {
    try {
      return model.why("app", privilege, model.resolve(privilege, name)).allowed();
    } catch (SQLException e) {
      throw new AssertionError(e);
    }
  }

  @Test
  void aSequenceThatIsNotKnownQualifiesTheYes() throws SQLException {
    assertThat(why("SELECT nextval(?)").headline()).startsWith("Yes, as far as could be checked: ");
    assertThat(why("SELECT nextval(?)").caveats()).singleElement().asString().contains("nextval");
  }

  @Test
  void builtInRoutinesAndLateBoundSequencesAreNeededToo() throws SQLException {
    db.execute(
        "CREATE SEQUENCE q; CREATE TABLE t (n int DEFAULT nextval('q'::text)); GRANT INSERT ON t TO app");

    assertThat(mend("INSERT INTO t DEFAULT VALUES").sql())
        .containsExactly("GRANT USAGE ON SEQUENCE public.q TO app");
    assertThat(mend("TABLE pg_hba_file_rules").sql()).hasSize(2);
    assertThat(why("TABLE information_schema.columns").headline()).startsWith("Yes");
  }

  @Test
  void theFixStaysOnColumnsAndNamesTheCause() throws SQLException {
    db.execute(
        "ALTER DEFAULT PRIVILEGES IN SCHEMA s GRANT SELECT ON TABLES TO app; GRANT USAGE ON SCHEMA s TO app");
    asKeeper(
        "CREATE TABLE s.t (id int PRIMARY KEY, body text, approved bool); GRANT INSERT (id, body) ON s.t TO app; CREATE TABLE s.u (a int, b int)");

    assertThat(
            mend("INSERT INTO s.t VALUES (1, 'a') ON CONFLICT (id) DO UPDATE SET body = excluded.body")
                .sql())
        .containsExactly(
            "GRANT UPDATE (body) ON TABLE s.t TO app",
            "GRANT SELECT (id, body) ON TABLE s.t TO app");
    Explanation no = mend("SELECT FROM s.u FOR UPDATE");
    assertThat(no.sql())
        .containsExactly(
            "GRANT SELECT ON TABLE s.u TO app", "GRANT UPDATE (a) ON TABLE s.u TO app");
    String cause = no.notes().get(0);
    Sql.execute(admin, cause.substring(cause.indexOf("ALTER DEFAULT"), cause.length() - 1));
    asKeeper("CREATE TABLE s.next ()");
    assertThat(run("TABLE s.next")).isNull();
  }

  @Test
  void theStartUpCheckListsEveryStatementThatWouldFail() throws SQLException {
    asKeeper(
        "CREATE TABLE s.t (id serial, n int); GRANT USAGE ON SCHEMA s TO app; GRANT INSERT, SELECT ON s.t TO app");
    Connection app = db.connectAs("app", "currentSchema=s");
    Access access = Introspector.of(app).access();
    List<String> statements = List.of("TABLE t", "INSERT INTO t (n) VALUES (?)", "TABLE gone");

    assertThatThrownBy(() -> access.requireStatements(statements))
        .isInstanceOf(MissingPrivilegesException.class)
        .hasMessageContainingAll(
            "Statement 2. No", "GRANT USAGE ON SEQUENCE s.t_id_seq TO app;", "Statement 3.", "gone")
        .hasMessageNotContaining("Statement 1");
    asKeeper(
        "GRANT USAGE ON s.t_id_seq TO app; CREATE TABLE s.gone (); GRANT SELECT ON s.gone TO app");
    access.requireStatements(statements);
    Sql.execute(app, "INSERT INTO t (n) VALUES (1)");
  }

  @Test
  void aLockEndsTheWaitWithAnError() throws SQLException {
    db.execute("CREATE TABLE t ()");
    Sql.execute(db.connect(), "BEGIN; LOCK t");

    assertThatThrownBy(
            () -> Introspector.of(admin).access().why("app", "TABLE t", Duration.ofMillis(20)))
        .hasMessageContaining("lock timeout");
  }

  @Test
  void ownershipIsNoGrant() throws SQLException {
    asKeeper(
        "CREATE TABLE s.t (); CREATE MATERIALIZED VIEW s.m AS SELECT 1 AS n; CREATE FUNCTION s.f() RETURNS int LANGUAGE sql AS 'SELECT 1'; GRANT ALL ON s.t TO app");
    Map<String, String> work =
        Map.of(
            "s.t",
            "ALTER TABLE s.t ADD n int",
            "s.m",
            "COMMENT ON MATERIALIZED VIEW s.m IS ''",
            "s.f",
            "ALTER FUNCTION s.f STABLE");

    for (Map.Entry<String, String> each : work.entrySet()) {
      AccessModel model =
          AccessModel.of(
              Introspector.of(admin)
                  .access()
                  .snapshot(SnapshotOptions.defaults().withFocus("owner", each.getKey())));
      ObjectId id = model.resolve("owner", each.getKey());
      assertThat(model.who("OWNER", id).permissions())
          .extracting(Permission::role)
          .containsExactly("keeper", "postgres");
      assertThat(run(each.getValue())).isNotNull();
      Sql.execute(admin, String.join(";", model.why("app", "OWNER", id).sql()));
      assertThat(run(each.getValue())).isNull();
    }
  }
}
