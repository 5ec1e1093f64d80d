package io.github.pgintrospect.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Routines, triggers and rules. The role app starts with no grant on the tables a, b and c. */
@PostgresTest
class BodyTest {
  private static Database db;
  private static Connection admin;

  @BeforeAll
  static void create(Database database) throws SQLException {
    db = database;
    admin = db.connect();
    Sql.execute(
        admin,
        """
        CREATE ROLE app LOGIN; CREATE ROLE keeper; CREATE SCHEMA far;
        CREATE TABLE a (id int PRIMARY KEY, label text); CREATE TABLE b (id serial, n int); CREATE TABLE c (n int);
        CREATE TABLE t (id int PRIMARY KEY, label text); CREATE TABLE far.a (id int); CREATE TYPE far.mood AS ENUM ('calm');
        INSERT INTO a VALUES (1, 'x'); INSERT INTO t VALUES (1, 'x'); GRANT ALL ON t TO app;
        CREATE FUNCTION shut(int) RETURNS int LANGUAGE plpgsql IMMUTABLE AS 'BEGIN RETURN $1; END';
        CREATE FUNCTION shut(text) RETURNS int LANGUAGE plpgsql IMMUTABLE AS 'BEGIN RETURN 1; END';
        REVOKE ALL ON FUNCTION shut(int), shut(text) FROM PUBLIC
        """);
  }

  private static String function(String body) {
    return "CREATE FUNCTION f(id int, label text DEFAULT '') RETURNS void LANGUAGE plpgsql AS $body$ "
        + body
        + " $body$";
  }

  private static String trigger(String when, String body) {
    return "CREATE FUNCTION fired() RETURNS trigger LANGUAGE plpgsql AS $body$ %s $body$; CREATE TRIGGER watch %s EXECUTE FUNCTION fired('c')"
        .formatted(body, when);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '`',
      textBlock =
          """
          0 # BEGIN NULL; RAISE DEBUG '% %', id, f.label USING HINT = label || 'x'; END
          1 # BEGIN INSERT INTO a (id, label) VALUES (id + 1, label); END
          2 # BEGIN UPDATE a SET label = f.label WHERE a.id = $1; END
          3 # DECLARE n int; BEGIN INSERT INTO b (n) VALUES (1) RETURNING b.id INTO STRICT n; END
          2 # DECLARE r record; BEGIN SELECT INTO r a.id, a.label AS "Its name" FROM a; PERFORM shut(r."Its name"); END
          2 # DECLARE r a%ROWTYPE; n a.id%TYPE := 2; m n%TYPE; BEGIN r.id := n; INSERT INTO a VALUES (r.*); m = shut(m); END
          1 # DECLARE r record; BEGIN SELECT 5 AS x, 'y' AS y INTO r; INSERT INTO a SELECT r.x, r.y; PERFORM to_jsonb(r.*), to_jsonb(r); END
          1 # DECLARE m far.mood; BEGIN IF false THEN m := NULL; END IF; END
          1 # <<top>> DECLARE other ALIAS FOR $1; k CONSTANT int[] NOT NULL := '{1}'; BEGIN DECLARE k text; BEGIN PERFORM shut(top.k[other]); END; END top
          2 # DECLARE k CURSOR (low int) FOR SELECT * FROM a WHERE a.id >= low; r record; BEGIN OPEN k (low := 0); FETCH NEXT FROM k INTO r; PERFORM shut(r.label); CLOSE k; END
          0 # DECLARE unused CURSOR FOR TABLE a; BEGIN END
          2 # DECLARE k refcursor; r record; BEGIN OPEN k FOR SELECT * FROM a FOR UPDATE; FETCH k INTO r; UPDATE a SET id = 2 WHERE CURRENT OF k; END
          1 # BEGIN FOR i IN 1..3 LOOP INSERT INTO c VALUES (i); END LOOP; END
          1 # DECLARE r record; BEGIN FOR r IN SELECT * FROM a LOOP RAISE DEBUG '%', r.id + 1; END LOOP; END
          1 # DECLARE n int := 0; BEGIN LOOP n := n + 1; EXIT WHEN n > 2; END LOOP; WHILE n > 0 LOOP n := n - 1; END LOOP; DELETE FROM c; END
          1 # DECLARE n int; BEGIN FOREACH n IN ARRAY ARRAY[shut(1)] LOOP CONTINUE WHEN n > 1; END LOOP; GET DIAGNOSTICS n = ROW_COUNT; END
          1 # BEGIN IF id > 5 THEN INSERT INTO c VALUES (1); ELSIF id > 2 THEN INSERT INTO c VALUES (2); ELSE INSERT INTO c VALUES (3); END IF; END
          1 # BEGIN CASE id WHEN 1, 2 THEN DELETE FROM c; WHEN 3 THEN DELETE FROM c; END CASE; END
          1 # BEGIN IF id > 5 THEN DELETE FROM c; RETURN; END IF; DELETE FROM c; END
          1 # BEGIN IF id < 0 THEN RAISE 'no'; END IF; ASSERT id > 0, 'no'; DELETE FROM c; END
          0 # BEGIN IF id > 5 THEN PERFORM relhasoids FROM pg_class; END IF; END
          0 # DECLARE chatty bool := false; BEGIN IF chatty THEN DELETE FROM c; END IF; RETURN; DELETE FROM a; END
          1 # BEGIN EXECUTE 'INSERT INTO c VALUES ($1)' USING id; END
          2 # DECLARE q text := 'SELECT id FROM '; r record; BEGIN q := q || quote_ident('a'); EXECUTE q INTO r; PERFORM shut(r.id); END
          2 # BEGIN EXECUTE format('DELETE FROM %I.%s', 'far', 'a'); END
          0 # BEGIN DELETE FROM c; EXCEPTION WHEN insufficient_privilege THEN NULL; END
          0 # BEGIN BEGIN DELETE FROM c; EXCEPTION WHEN division_by_zero THEN RAISE; WHEN OTHERS THEN RAISE DEBUG '%', SQLERRM; END; END
          1 # BEGIN DELETE FROM c; EXCEPTION WHEN SQLSTATE '42501' THEN DELETE FROM a; END
          0 # BEGIN DELETE FROM t; EXCEPTION WHEN insufficient_privilege THEN DELETE FROM a; END
          1 # BEGIN DELETE FROM c; EXCEPTION WHEN OTHERS THEN RAISE DEBUG 'x'; RAISE; END
          1 # BEGIN DELETE FROM c; EXCEPTION WHEN unique_violation THEN NULL; END
          1 # BEGIN IF id > 0 THEN PERFORM f(id - 1); END IF; TRUNCATE c; END
          2 # BEGIN SET LOCAL search_path = far, public; DELETE FROM far.a; END
          2 # BEGIN CREATE TEMP TABLE w (k int, v text) ON COMMIT DROP; INSERT INTO w (k) SELECT a.id FROM a; UPDATE w SET k = shut(v) WHERE k > 0; DELETE FROM w; DROP TABLE w; END
          2 # BEGIN CREATE TEMP TABLE w AS SELECT a.id AS k FROM a; WITH x AS (TABLE w) INSERT INTO c SELECT k FROM x; END
          1 # BEGIN DO 'BEGIN LOCK c; END'; END
          0 # BEGIN IF id > 5 AND current_user <> (SELECT 'keeper' AS user) THEN RAISE 'no'; END IF; END
          1 # BEGIN DROP TABLE IF EXISTS w; CREATE TEMP TABLE w AS TABLE c; END
          1 # BEGIN IF id = 1 THEN UPDATE a SET id = 2; ELSE UPDATE a SET label = 'y'; END IF; END
          1 # DECLARE q text := 'SELECT 1 FROM a WHERE true'; BEGIN IF id > 0 THEN q := q || ' AND id = $1'; END IF; IF label <> '' THEN q := q || ' AND label = $2'; END IF; EXECUTE q USING id, label; END
          1 # BEGIN EXECUTE replace('DELETE FROM ?', '?', left('cat', 1)); END
          1 # BEGIN IF current_user = 'keeper' THEN DELETE FROM a; ELSIF user <> 'app' THEN RAISE 'no'; END IF; DELETE FROM c; END
          2 # BEGIN SET LOCAL ROLE keeper; DELETE FROM c; RESET ROLE; END
          """)
  void aBodyNeedsWhatItsStatementsDo(int lines, String body) throws SQLException {
    try (Asking asking = new Asking(admin, function(body))) {
      asking.exact("SELECT f(1)", lines);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '`',
      textBlock =
          """
          1 # INSERT INTO t VALUES (2) # AFTER INSERT OR DELETE ON t FOR EACH ROW # BEGIN IF TG_OP IN ('INSERT', 'UPDATE') THEN INSERT INTO c VALUES (NEW.id); ELSE DELETE FROM a; END IF; RETURN NULL; END
          0 # DELETE FROM t # BEFORE INSERT OR DELETE ON t FOR EACH ROW # BEGIN IF TG_OP = 'DELETE' AND TG_WHEN <> 'AFTER' THEN RETURN OLD; END IF; DELETE FROM c; RETURN NEW; END
          1 # UPDATE t SET id = 2 # BEFORE UPDATE ON t FOR EACH ROW # BEGIN CASE TG_TABLE_NAME WHEN 'other' THEN NEW.gone := shut(NEW.gone); ELSE NEW.id := shut(OLD.label); END CASE; RETURN NEW; END
          0 # UPDATE t SET id = 2 # AFTER UPDATE OF label ON t # BEGIN DELETE FROM c; RETURN NULL; END
          1 # TRUNCATE t # AFTER TRUNCATE ON t # BEGIN EXECUTE format('DELETE FROM %I.%I', TG_TABLE_SCHEMA, TG_ARGV[0]); RETURN NULL; END
          1 # DELETE FROM t # AFTER DELETE ON t REFERENCING OLD TABLE AS went # BEGIN INSERT INTO c SELECT id FROM went; RETURN NULL; END
          1 # UPDATE t SET id = 2 # AFTER UPDATE ON t FOR EACH ROW # BEGIN INSERT INTO a SELECT NEW.* WHERE OLD.* IS DISTINCT FROM NEW.*; RETURN NULL; END
          """)
  void aTriggerKnowsItsCommandAndItsTable(int lines, String sql, String when, String body)
      throws SQLException {
    try (Asking asking = new Asking(admin, trigger(when, body))) {
      asking.exact(sql, lines);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '`',
      textBlock =
          """
          12 # 1 # SELECT g(1) # CREATE FUNCTION g(id int) RETURNS void LANGUAGE sql AS 'UPDATE a SET id = g.id'
          12 # 2 # SELECT g(1) # CREATE FUNCTION g(id int) RETURNS int LANGUAGE sql AS 'SELECT shut(id) FROM a'
          14 # 1 # SELECT g(1) # CREATE FUNCTION g(n int) RETURNS void BEGIN ATOMIC INSERT INTO far.a VALUES (n); END
          12 # 1 # CALL p(1) # CREATE PROCEDURE p(n int, m int DEFAULT shut(1)) LANGUAGE plpgsql AS 'BEGIN END'
          12 # 1 # SELECT g(m => 1) # CREATE FUNCTION g(n bigint DEFAULT nextval('b_id_seq'), m int DEFAULT shut(1)) RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN 1; END'
          12 # 2 # SELECT g() # CREATE FUNCTION g() RETURNS void LANGUAGE sql SECURITY DEFINER SET search_path = far AS 'DELETE FROM a'; ALTER FUNCTION g OWNER TO keeper
          12 # 1 # SELECT g(1) # CREATE FUNCTION g(id int) RETURNS int LANGUAGE plpgsql AS E'\\x23variable_conflict use_column\\nBEGIN RETURN (SELECT id FROM a); END'; GRANT SELECT (label) ON a TO app
          12 # 1 # SELECT * FROM g(ARRAY[1]) # CREATE FUNCTION g(anyarray) RETURNS TABLE (n int) LANGUAGE plpgsql AS 'BEGIN n := cardinality($1); RETURN NEXT; RETURN QUERY SELECT id FROM a; END'
          12 # 1 # SELECT total(id) FROM t # CREATE FUNCTION step(int, int) RETURNS int LANGUAGE sql AS 'SELECT id FROM a'; CREATE AGGREGATE total(int) (sfunc = step, stype = int)
          12 # 1 # INSERT INTO t VALUES (2) # ALTER TABLE t OWNER TO keeper; CREATE RULE also AS ON INSERT TO t DO ALSO INSERT INTO c VALUES (NEW.id)
          12 # 2 # INSERT INTO t VALUES (2) # CREATE RULE other AS ON INSERT TO t WHERE shut(NEW.id) > 0 DO INSTEAD INSERT INTO b (n) VALUES (NEW.id)
          12 # 0 # DELETE FROM c # CREATE RULE never AS ON DELETE TO c DO INSTEAD NOTHING
          12 # 0 # DELETE FROM c # CREATE RULE tell AS ON DELETE TO c DO INSTEAD NOTIFY gone
          12 # 1 # DO 'BEGIN END' # REVOKE USAGE ON LANGUAGE plpgsql FROM PUBLIC
          12 # 1 # SELECT pg_database_size('template0') # REVOKE ALL ON DATABASE template0 FROM PUBLIC
          12 # 0 # SELECT pg_database_size(current_database()), pg_tablespace_size('pg_default'), current_setting('work_mem'), set_config('app.user', '', true) # SELECT
          12 # 1 # SELECT pg_tablespace_size('pg_global') # SELECT
          12 # 1 # SHOW data_directory # SELECT
          15 # 1 # SELECT set_config('session_replication_role', 'replica', true) # SELECT
          15 # 1 # SET LOCAL log_statement = 'none' # SELECT
          12 # 1 # SELECT pg_create_physical_replication_slot('s' || pg_backend_pid(), false, true), pg_drop_replication_slot('s' || pg_backend_pid()) # SELECT
          12 # 1 # SELECT lo_get(4711) # SELECT lo_create(4711)
          12 # 1 # SELECT lo_put(4711, 0, 'x') # SELECT lo_create(4711); GRANT SELECT ON LARGE OBJECT 4711 TO app
          12 # 1 # SELECT table_to_xml('a', true, true, '') # SELECT
          12 # 1 # SELECT pg_sequence_parameters('b_id_seq'::regclass) # SELECT
          12 # 1 # SELECT * FROM json_populate_record(NULL::parts, '{"n":1}') # CREATE DOMAIN d AS int CHECK (shut(VALUE) > 0); CREATE TYPE parts AS (n d)
          12 # 1 # SELECT * FROM jsonb_to_recordset('[{"n":1}]') r (n d) # CREATE DOMAIN d AS int CHECK (shut(VALUE) > 0)
          17 # 1 # SELECT * FROM JSON_TABLE('[1]', '$[*]' COLUMNS (n d PATH '$')) # CREATE DOMAIN d AS int CHECK (shut(VALUE) > 0)
          17 # 1 # SELECT JSON_QUERY('1', '$' RETURNING d) # CREATE DOMAIN d AS int CHECK (shut(VALUE) > 0)
          18 # 1 # SELECT v FROM t # ALTER TABLE t ADD v text GENERATED ALWAYS AS (md5(label)); REVOKE ALL ON FUNCTION md5(text) FROM PUBLIC
          18 # 0 # INSERT INTO t VALUES (2, 'y') RETURNING id # ALTER TABLE t ADD v text GENERATED ALWAYS AS (md5(label)); REVOKE ALL ON FUNCTION md5(text) FROM PUBLIC
          18 # 1 # INSERT INTO t VALUES (2, 'y') # ALTER TABLE t ADD v text GENERATED ALWAYS AS (md5(label)) CHECK (v <> ''); REVOKE ALL ON FUNCTION md5(text) FROM PUBLIC
          18 # 0 # UPDATE t SET id = 2 RETURNING old.id, new.id # CREATE SCHEMA old; CREATE SCHEMA new
          12 # 1 # SELECT has_table_privilege('app', 'far.a', 'SELECT') # SELECT
          12 # 0 # SELECT * FROM pg_sequences, information_schema.sequences, pg_stats, pg_settings LIMIT 1 # SELECT
          12 # 1 # INSERT INTO v VALUES (5) # CREATE VIEW v AS SELECT 1 AS n; GRANT ALL ON v TO app; CREATE FUNCTION g() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO c VALUES (NEW.n); RETURN NEW; END'; CREATE TRIGGER g INSTEAD OF INSERT ON v FOR EACH ROW EXECUTE FUNCTION g()
          12 # 1 # TABLE t # CREATE FUNCTION g() RETURNS bool LANGUAGE sql STABLE AS 'SELECT count(*) > 0 FROM a'; ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY p ON t USING (g())
          12 # 1 # INSERT INTO p VALUES (1) # CREATE TABLE p (n int) PARTITION BY LIST (n); CREATE TABLE p1 PARTITION OF p FOR VALUES IN (1); CREATE TABLE p2 PARTITION OF p DEFAULT; GRANT ALL ON p TO app; CREATE FUNCTION g() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN IF TG_LEVEL = $$ROW$$ THEN DELETE FROM c; ELSE DELETE FROM a; END IF; RETURN NEW; END'; CREATE TRIGGER g AFTER INSERT ON p FOR EACH ROW EXECUTE FUNCTION g(); CREATE TRIGGER h AFTER INSERT ON p1 EXECUTE FUNCTION g()
          12 # 1 # SELECT g() # CREATE PROCEDURE p(INOUT n int) LANGUAGE plpgsql AS 'BEGIN SELECT id INTO n FROM a; END'; CREATE FUNCTION g() RETURNS int LANGUAGE plpgsql AS 'DECLARE k int; BEGIN CALL p(n => k); RETURN k; END'
          12 # 1 # SELECT g() # CREATE FUNCTION g() RETURNS void LANGUAGE plpgsql AS 'BEGIN INSERT INTO c VALUES (1); UPDATE c SET n = 2; END'; GRANT ALL ON c TO app; ALTER TABLE c ENABLE ROW LEVEL SECURITY; CREATE POLICY u ON c FOR UPDATE USING (true)
          12 # 1 # SELECT g(t) FROM t # CREATE FUNCTION g(r anyelement) RETURNS void LANGUAGE plpgsql AS 'BEGIN INSERT INTO c VALUES (r.id); END'
          12 # 1 # DO 'BEGIN DELETE FROM c; EXCEPTION WHEN OTHERS THEN PERFORM fail(); END' # CREATE FUNCTION fail() RETURNS void LANGUAGE plpgsql AS 'BEGIN RAISE division_by_zero; END'
          12 # 0 # DO 'BEGIN SET LOCAL row_security = off; BEGIN RESET row_security; EXCEPTION WHEN OTHERS THEN END; PERFORM FROM t; END' # ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY p ON t USING (true)
          12 # 1 # SELECT g() # CREATE TABLE far.own (); GRANT ALL ON far.own TO app; CREATE FUNCTION g() RETURNS void LANGUAGE plpgsql SET search_path = far AS 'BEGIN DELETE FROM own; EXCEPTION WHEN insufficient_privilege THEN NULL; END'
          12 # 0 # UPDATE t SET far.n = 1 # ALTER TABLE t ADD far c
          """)
  void otherWaysInWhichAStatementNeedsMore(int since, int lines, String sql, String setUp)
      throws SQLException {
    if (db.major() >= since) {
      try (Asking asking = new Asking(admin, setUp)) {
        asking.exact(sql, lines);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"BEFORE", "AFTER"})
  void aTriggerThatACascadeFiresRunsAsTheServerHasIt(String when) throws SQLException {
    String child =
        "CREATE TABLE child (id int REFERENCES t ON DELETE CASCADE); INSERT INTO child VALUES (1); ALTER TABLE child OWNER TO keeper;";
    try (Asking asking =
        new Asking(
            admin,
            child
                + trigger(
                    when + " DELETE ON child FOR EACH ROW",
                    "BEGIN DELETE FROM c; RETURN OLD; END"))) {
      asking.exact("DELETE FROM t", 1);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      textBlock =
          """
          0 # RETURN NULL
          1 # IF OLD.id > 5 THEN RETURN NULL; END IF; RETURN OLD
          """)
  void aRowThatATriggerSkipsSetsNothingElseOff(int lines, String body) throws SQLException {
    try (Asking asking =
        new Asking(
            admin,
            trigger("AFTER DELETE ON t FOR EACH ROW", "BEGIN DELETE FROM c; RETURN NULL; END")
                + "; CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN %s; END'"
                    .formatted(body)
                + "; CREATE TRIGGER keep BEFORE DELETE ON t FOR EACH ROW EXECUTE FUNCTION keep()")) {
      asking.exact("DELETE FROM t", lines);
    }
  }

  @ParameterizedTest
  @CsvSource({"ENABLE, 0", "ENABLE ALWAYS, 1"})
  void aRoutineThatActsAsAReplicaFiresFewerTriggers(String how, int lines) throws SQLException {
    try (Asking asking =
        new Asking(
            admin,
            trigger("AFTER DELETE ON t", "BEGIN DELETE FROM c; RETURN NULL; END")
                + "; ALTER FUNCTION fired SECURITY DEFINER; ALTER FUNCTION fired OWNER TO keeper;"
                + function("BEGIN DELETE FROM t; END")
                + " SECURITY DEFINER SET session_replication_role = replica; ALTER TABLE t %s TRIGGER watch"
                    .formatted(how))) {
      asking.exact("SELECT f(1)", lines);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      textBlock =
          """
          BEGIN DELETE FROM t; EXCEPTION WHEN OTHERS THEN NULL; END # INVOKER
          BEGIN DELETE FROM t; END # DEFINER
          BEGIN DELETE FROM t; SET CONSTRAINTS ALL IMMEDIATE; END # DEFINER
          """)
  void aDeferredTriggerOutlastsTheRoutine(String body, String security) throws SQLException {
    try (Asking asking =
        new Asking(
            admin,
            trigger(
                        "AFTER DELETE ON t INITIALLY DEFERRED FOR EACH ROW",
                        "BEGIN DELETE FROM c; RETURN NULL; END")
                    .replace("CREATE TRIGGER", "CREATE CONSTRAINT TRIGGER")
                + "; GRANT ALL ON t TO keeper; %s SECURITY %s; ALTER FUNCTION f OWNER TO keeper"
                    .formatted(function(body), security))) {
      Explanation no = asking.why("SELECT f(1)");
      String committed = "SELECT f(1); SET CONSTRAINTS ALL IMMEDIATE";
      assertThat(no.allowed()).isFalse().isEqualTo(asking.works(List.of(), committed));
      assertThat(no.sql()).hasSize(1);
      assertThat(asking.works(no.sql(), committed)).isTrue();
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '`',
      textBlock =
          """
          No      # raises an error for app # BEGIN IF current_user NOT IN ('keeper', 'postgres') THEN RAISE 'no'; END IF; END
          No      # row_security off        # BEGIN SET LOCAL row_security = off; PERFORM FROM t; END
          Yes, as # asks about the role     # BEGIN IF NOT pg_has_role(session_user, 'keeper', 'USAGE') THEN RAISE 'no'; END IF; END
          Yes, as # lacks DELETE on table public.a # DECLARE ok bool := true; BEGIN BEGIN DELETE FROM a; EXCEPTION WHEN OTHERS THEN ok := false; END; IF NOT ok THEN RAISE 'no'; END IF; END
          Yes, as # lacks DELETE on table public.c # BEGIN IF id > 5 THEN SET LOCAL ROLE keeper; END IF; DELETE FROM c; END
          Yes, as # lacks DELETE on table public.c # BEGIN SET LOCAL ROLE keeper; PERFORM 1 / (id - 1); EXCEPTION WHEN division_by_zero THEN DELETE FROM c; END
          """)
  void aBodyThatFailsForTheRoleGetsNoPlainYes(String headline, String reason, String body)
      throws SQLException {
    try (Asking asking =
        new Asking(
            admin,
            "ALTER ROLE app NOINHERIT; GRANT keeper TO app; GRANT ALL ON c TO keeper; ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY p ON t USING (true);"
                + function(body))) {
      assertThat(asking.works(List.of(), "SELECT f(1)")).isFalse();
      assertThat(asking.why("SELECT f(1)").toString()).startsWith(headline).contains(reason);
    }
  }

  @Test
  void theAnswerShowsTheWayAndWhatIsConditional() throws SQLException {
    String setUp =
        function("BEGIN\nDELETE FROM c;\nIF id > 5 THEN\nDELETE FROM a;\nEND IF; END")
            + ";"
            + trigger(
                "AFTER INSERT ON t FOR EACH ROW", "BEGIN\n\nPERFORM f(NEW.id); RETURN NULL; END");
    try (Asking asking = new Asking(admin, setUp)) {
      String way = ", in routine public.fired() at line 3, for trigger watch on public.t";
      Explanation no = asking.why("INSERT INTO t VALUES (?)");
      assertThat(no.toString())
          .contains(
              "lacks DELETE on table public.c, in routine public.f(integer, text) at line 2" + way)
          .contains(
              "lacks DELETE on table public.a, only in a branch, in routine public.f(integer, text) at line 4"
                  + way);
      assertThat(asking.works(no.sql(), "INSERT INTO t VALUES (2), (9)")).isTrue();
      Sql.execute(admin, "GRANT DELETE ON c TO app");
      Explanation yes = asking.why("INSERT INTO t VALUES (?)");
      assertThat(yes.headline()).startsWith("Yes, as far as could be checked");
      assertThat(yes.caveats()).singleElement().asString().contains("public.a", "at line 4");
      assertThat(asking.works(List.of(), "INSERT INTO t VALUES (2)")).isTrue();
      assertThat(asking.works(List.of(), "INSERT INTO t VALUES (9)")).isFalse();
      assertThat(asking.works(yes.sql(), "INSERT INTO t VALUES (9)")).isTrue();
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      quoteCharacter = '`',
      textBlock =
          """
          computed       # EXECUTE 'TABLE ' || label
          computed       # DECLARE q text := 'SELECT 1'; BEGIN FOR i IN 1..2 LOOP EXECUTE q; q := 'TABLE a'; END LOOP; END
          computed       # DECLARE q text := 'SELECT 1'; BEGIN IF id = 1 THEN q := 'TABLE ' || label; END IF; EXECUTE q; END
          computed       # PERFORM set_config('search_path', label, true)
          is not there   # PERFORM FROM missing WHERE x = 'hunter2'
          ALTER TABLE    # ALTER TABLE a ADD x int
          nextval        # PERFORM nextval(label)
          written in C   # PERFORM pg_prewarm('a')
          """)
  void whatCannotBeKnownIsNamedAndWhatStandsBesideItCounts(String named, String statement)
      throws SQLException {
    try (Asking asking =
        new Asking(
            admin,
            "CREATE EXTENSION pg_prewarm;"
                + function("BEGIN " + statement + "; DELETE FROM c; END"))) {
      Explanation why = asking.why("SELECT f(1)");
      assertThat(why.sql()).containsExactly("GRANT DELETE ON TABLE public.c TO app");
      assertThat(why.caveats())
          .singleElement()
          .asString()
          .contains(named)
          .containsAnyOf("public.f(integer, text) at line 1", "pg_prewarm(");
      assertThat(why.toString()).doesNotContain("hunter2");
    }
  }

  @Test
  void aQuestionAboutAPrivilegeFollowsTriggersToo() throws SQLException {
    try (Asking asking =
        new Asking(admin, trigger("AFTER DELETE ON t", "BEGIN DELETE FROM c; RETURN NULL; END"))) {
      assertThat(
              Introspector.of(admin)
                  .access()
                  .why("app", "delete", ObjectId.of(ObjectKind.TABLE, "public", "t"))
                  .sql())
          .isEqualTo(asking.exact("DELETE FROM t", 1).sql());
    }
  }

  @Test
  void aCallInALaterArmOfAnExpressionIsABranch() throws SQLException {
    try (Asking asking =
        new Asking(
            admin,
            "CREATE FUNCTION g() RETURNS int LANGUAGE plpgsql AS 'BEGIN DELETE FROM c; RETURN 1; END'")) {
      for (String sql :
          List.of(
              "SELECT coalesce(id, g()) FROM t", "SELECT CASE WHEN id > 1 THEN g() END FROM t")) {
        assertThat(asking.works(List.of(), sql)).isTrue();
        assertThat(asking.why(sql).headline()).startsWith("Yes, as far");
      }
      asking.exact("SELECT CASE WHEN g() > 1 THEN coalesce(id, g()) END FROM t", 1);
    }
  }

  @Test
  void aTriggerThatAlwaysRaisesIsANo() throws SQLException {
    String body = "BEGIN IF TG_OP = 'DELETE' THEN RAISE 'kept'; END IF; RETURN NEW; END";
    try (Asking asking =
        new Asking(admin, trigger("BEFORE DELETE OR UPDATE ON t FOR EACH ROW", body))) {
      asking.exact("UPDATE t SET id = 2", 0);
      assertThat(asking.why("DELETE FROM t").allowed())
          .isFalse()
          .isEqualTo(asking.works(List.of(), "DELETE FROM t"));
    }
  }

  @Test
  void theSettingsThatTakeARoleAreThoseThatTheServerHides() throws SQLException {
    try (Asking asking = new Asking(admin, "SELECT")) {
      List<String> all = Sql.column(admin, "SELECT name FROM pg_settings WHERE name !~ '[.]'");
      List<String> hidden = new ArrayList<>(all);
      hidden.removeAll(Sql.column(db.connectAs("app"), "SELECT name FROM pg_settings"));
      Explanation why =
          asking.why(
              all.stream()
                  .map(name -> "current_setting('" + name + "')")
                  .collect(Collectors.joining(", ", "SELECT ", "")));
      assertThat(why.obstacles())
          .extracting(each -> each.reason().split(" ", -1)[4])
          .isNotEmpty()
          .containsExactlyInAnyOrderElementsOf(hidden);
      assertThat(asking.why("TABLE pg_stat_activity").notes())
          .anyMatch(note -> note.contains("pg_read_all_stats"));
    }
  }

  @Test
  void aLoginTriggerCountsForEveryStatement() throws SQLException {
    if (db.major() < 17) {
      return;
    }
    db.execute(
        """
        CREATE FUNCTION arrive() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN DELETE FROM c; END';
        CREATE EVENT TRIGGER arrival ON login EXECUTE FUNCTION arrive()
        """);
    try {
      Access access = Introspector.of(admin).access();
      Explanation no = access.why("app", "TABLE t");
      assertThat(no.toString())
          .contains("lacks DELETE on table public.c", "for login trigger arrival");
      assertThat(access.needs("app", "").keySet())
          .anyMatch(
              each -> each instanceof Observation.Check check && check.object().name().equals("c"));
      assertThatThrownBy(() -> db.connectAs("app")).hasMessageContaining("table c");
      db.execute(String.join(";", no.sql()));
      Sql.execute(db.connectAs("app"), "TABLE t");
    } finally {
      db.execute("DROP FUNCTION arrive CASCADE; REVOKE ALL ON c FROM app");
    }
  }

  @Test
  void aFileIsFollowedLikeAStatement() throws SQLException {
    try (Asking asking =
        new Asking(
            admin,
            function("BEGIN DELETE FROM c; END")
                + "; CREATE PROCEDURE p() LANGUAGE sql AS 'DELETE FROM a'")) {
      assertThat(asking.why("{call p}").sql()).hasSize(1);
      assertThat(Introspector.of(admin).access().needs("app", "{call f(?)};\n{call p()};").keySet())
          .filteredOn(
              each -> each instanceof Observation.Check check && check.anyOf().contains("DELETE"))
          .extracting(each -> ((Observation.Check) each).object().name())
          .containsExactly("c", "a");
    }
  }

  @Test
  void variablesKeepTheirTypesInTheSimpleQueryMode() throws SQLException {
    String body =
        "DECLARE n a.id%TYPE := 5; BEGIN INSERT INTO a (id, label) VALUES (shut(n), shut(NEW.label)) ON CONFLICT DO NOTHING; RETURN NULL; END";
    try (Asking asking =
        new Asking(
            db.connectAs("postgres", "preferQueryMode=simple"),
            trigger("AFTER INSERT ON t FOR EACH ROW", body))) {
      asking.exact("INSERT INTO t VALUES (2)", 3);
    }
  }
}
