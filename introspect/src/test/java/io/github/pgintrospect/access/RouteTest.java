package io.github.pgintrospect.access;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Each test has a schema of its own, in which it shows a route by taking it. */
@PostgresTest
class RouteTest {
  private static Database db;
  private static Connection admin;

  @BeforeAll
  static void createRoles(Database database) throws SQLException {
    db = database;
    admin = db.connect();
    Sql.execute(
        admin,
        "CREATE ROLE app LOGIN; CREATE ROLE other LOGIN; CREATE ROLE maker; CREATE SCHEMA s");
  }

  private static void given(String sql) throws SQLException {
    Sql.execute(
        admin,
        """
        DROP SCHEMA s CASCADE; CREATE SCHEMA s; GRANT USAGE ON SCHEMA s TO PUBLIC; SET search_path = s;
        CREATE TABLE t (id int PRIMARY KEY, email text); INSERT INTO t VALUES (1, 'a@b');
        """
            + sql);
  }

  /** The first value of a statement's result, its count of rows, or the state of its error. */
  private static String as(String login, String sql) throws SQLException {
    try (Connection session = db.connectAs(login, "currentSchema=s");
        Statement statement = session.createStatement()) {
      session.setAutoCommit(false);
      return statement.execute(sql)
          ? Sql.rows(statement.getResultSet()).toString()
          : Integer.toString(statement.getUpdateCount());
    } catch (SQLException e) {
      return e.getSQLState();
    }
  }

  private static Holders who(String privilege, String name) throws SQLException {
    AccessModel model = AccessModel.of(Introspector.of(admin).access().snapshot());
    return model.who(privilege, model.resolve(privilege, name));
  }

  private static List<String> routes(String privilege, String name) throws SQLException {
    return who(privilege, name).routes().stream()
        .map(
            route ->
                "%s %s %s%s%s"
                    .formatted(
                        route.roles(),
                        route.describe(),
                        route.columns(),
                        route.tested().isEmpty() ? "" : " tests " + route.tested(),
                        route.unfollowed() == null ? "" : " unfollowed"))
        .toList();
  }

  @Test
  void aColumnThatOnlyChoosesRowsIsToldFromOneThatIsShown() throws SQLException {
    given("CREATE VIEW v AS SELECT id FROM t WHERE email LIKE 'a%'; GRANT SELECT ON v TO app");
    assertThat(as("app", "TABLE v")).isEqualTo("[[1]]");
    assertThat(routes("SELECT", "s.t"))
        .containsExactly("[app] SELECT on view s.v, as postgres [id] tests [email]");
  }

  @Test
  void aViewWhoseOwnerSeesNoRowIsNoRoute() throws SQLException {
    given(
        """
        CREATE VIEW v AS SELECT email FROM (SELECT) one LEFT JOIN t ON true;
        ALTER VIEW v OWNER TO maker; GRANT SELECT ON t TO maker; GRANT SELECT ON v TO app
        """);
    assertThat(as("app", "TABLE v")).isEqualTo("[[a@b]]");
    assertThat(routes("SELECT", "s.t.email"))
        .containsExactly("[app] SELECT on view s.v, as maker [email]");
    Sql.execute(admin, "ALTER TABLE t ENABLE ROW LEVEL SECURITY");
    assertThat(as("app", "TABLE v")).isEqualTo("[[null]]");
    assertThat(routes("SELECT", "s.t.email")).isEmpty();
  }

  @Test
  void aColumnThatTakesARoutineIsOnlyForThoseWhoMayCallIt() throws SQLException {
    given(
        """
        CREATE FUNCTION mask(text) RETURNS text IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RETURN $1; END';
        REVOKE EXECUTE ON FUNCTION mask FROM PUBLIC; GRANT EXECUTE ON FUNCTION mask TO other;
        CREATE VIEW v AS SELECT id, mask(email) FROM t; GRANT SELECT ON v TO app, other
        """);
    assertThat(as("app", "TABLE v")).isEqualTo("42501");
    assertThat(as("app", "SELECT id FROM v")).isEqualTo("[[1]]");
    assertThat(as("other", "TABLE v")).isEqualTo("[[1, a@b]]");
    assertThat(routes("SELECT", "s.t"))
        .containsExactly(
            "[app] SELECT on view s.v, as postgres [id]",
            "[other] SELECT on view s.v, as postgres [id, email]");
  }

  @Test
  void aParentAndItsPartitionLeadToEachOther(Database db) throws SQLException {
    given(
        """
        CREATE TABLE p (n int) PARTITION BY LIST (n); CREATE TABLE mid PARTITION OF p DEFAULT PARTITION BY LIST (n);
        CREATE TABLE leaf PARTITION OF mid DEFAULT; INSERT INTO p VALUES (7);
        GRANT INSERT, TRUNCATE ON p TO app; GRANT SELECT ON leaf TO other
        """);
    assertThat(as("app", "INSERT INTO p VALUES (1)")).isEqualTo("1");
    // Before 13 the server checks each partition too.
    boolean alone = db.major() >= 13;
    assertThat(as("app", "TRUNCATE p")).isEqualTo(alone ? "0" : "42501");
    assertThat(as("other", "TABLE leaf")).isEqualTo("[[7]]");
    assertThat(routes("INSERT", "s.leaf"))
        .containsExactly("[app] INSERT on parent table s.p > parent table s.mid [n]");
    assertThat(routes("TRUNCATE", "s.mid"))
        .isEqualTo(alone ? List.of("[app] TRUNCATE on parent table s.p []") : List.of());
    assertThat(routes("SELECT", "s.p"))
        .containsExactly("[other] SELECT on child table s.leaf > child table s.mid [n]");
  }

  @Test
  void aForeignKeyCarriesAWriteOn() throws SQLException {
    given(
        """
        CREATE TABLE line (id int PRIMARY KEY, t int REFERENCES t ON DELETE CASCADE);
        CREATE TABLE note (line int REFERENCES line ON DELETE SET NULL, body text);
        INSERT INTO line VALUES (1, 1); INSERT INTO note VALUES (1, '');
        GRANT DELETE ON t TO app; GRANT UPDATE ON t TO other; GRANT SELECT ON note TO app
        """);
    assertThat(as("app", "DO 'BEGIN DELETE FROM t; ASSERT (SELECT line IS NULL FROM note); END'"))
        .isEqualTo("0");
    assertThat(routes("UPDATE", "s.note"))
        .containsExactly(
            "[app] DELETE on s.t, by foreign key line_t_fkey > s.line, by foreign key note_line_fkey, as postgres [line]");
    assertThat(as("other", "UPDATE t SET id = 2")).isEqualTo("23503");
    assertThat(routes("UPDATE", "s.line")).isEmpty();
  }

  @Test
  void aGeneratedColumnShowsItsSource() throws SQLException {
    given(
        "ALTER TABLE t ADD loud text GENERATED ALWAYS AS (upper(email)) STORED; GRANT SELECT (loud) ON t TO app");
    assertThat(as("app", "SELECT loud FROM t")).isEqualTo("[[A@B]]");
    assertThat(routes("SELECT", "s.t.email"))
        .containsExactly("[app] SELECT on s.t, by generated column loud [email]");
  }

  @Test
  void aRoleThatCanSetAHolderIsNamed() throws SQLException {
    given(
        """
        CREATE ROLE setter LOGIN NOINHERIT IN ROLE maker;
        CREATE VIEW v AS TABLE t; GRANT SELECT ON v TO maker
        """);
    assertThat(as("setter", "TABLE v")).isEqualTo("42501");
    assertThat(as("setter", "DO 'BEGIN SET ROLE maker; PERFORM email FROM v; END'")).isEqualTo("0");
    assertThat(who("SELECT", "s.t").routes())
        .extracting(Route::afterSetRole)
        .containsExactly(List.of(List.of("setter", "maker")));
    Sql.execute(admin, "DROP ROLE setter");
  }

  @Test
  void aDefinerLendsWhatItsBodyAndItsCalleesDo() throws SQLException {
    given(
        """
        CREATE FUNCTION mail() RETURNS text LANGUAGE sql AS 'SELECT email FROM s.t';
        CREATE FUNCTION peek() RETURNS text SECURITY DEFINER SET search_path = s LANGUAGE plpgsql
          AS 'BEGIN UPDATE t SET email = email WHERE id = 1; RETURN mail(); END';
        ALTER FUNCTION peek OWNER TO maker; REVOKE EXECUTE ON FUNCTION peek FROM PUBLIC; GRANT EXECUTE ON FUNCTION peek TO app
        """);
    assertThat(as("app", "SELECT peek()")).isEqualTo("42501");
    assertThat(routes("SELECT", "s.t")).isEmpty();

    Sql.execute(admin, "GRANT SELECT, UPDATE ON t TO maker");
    assertThat(as("app", "SELECT peek()")).isEqualTo("[[a@b]]");
    assertThat(as("other", "SELECT mail()")).isEqualTo("42501");
    assertThat(routes("SELECT", "s.t"))
        .containsExactly(
            "[app] EXECUTE on routine s.peek(), as maker [] tests [id, email]",
            "[app] EXECUTE on routine s.peek() > routine s.mail(), as maker [email]");
    assertThat(routes("UPDATE", "s.t"))
        .containsExactly("[app] EXECUTE on routine s.peek(), as maker [email]");
    assertThat(routes("UPDATE", "s.t.id")).isEmpty();
  }

  @Test
  void aViewOrATriggerRunsADefinerThatItsUserCannotName() throws SQLException {
    given(
        """
        CREATE SCHEMA hidden; CREATE TABLE inbox (n int);
        CREATE FUNCTION hidden.mail() RETURNS text SECURITY DEFINER LANGUAGE sql AS 'SELECT email FROM s.t';
        CREATE FUNCTION hidden.file() RETURNS trigger SECURITY DEFINER LANGUAGE plpgsql
          AS 'BEGIN INSERT INTO s.t (id) VALUES (NEW.n + 1); RETURN NEW; END';
        CREATE TRIGGER file BEFORE INSERT ON inbox FOR EACH ROW EXECUTE FUNCTION hidden.file();
        CREATE VIEW v AS SELECT hidden.mail(), 1 AS one;
        GRANT SELECT ON v TO app; GRANT SELECT (one) ON v TO other; GRANT INSERT ON inbox TO other
        """);
    assertThat(as("app", "SELECT hidden.mail()")).isEqualTo("42501");
    assertThat(as("app", "SELECT mail FROM v")).isEqualTo("[[a@b]]");
    assertThat(as("other", "INSERT INTO inbox VALUES (0)")).isEqualTo("23505");
    assertThat(routes("SELECT", "s.t"))
        .containsExactly(
            "[app] SELECT on view s.v > routine hidden.mail(), as postgres [email]",
            "[other] SELECT on view s.v > routine hidden.mail(), as postgres [] tests [email]");
    assertThat(routes("INSERT", "s.t"))
        .containsExactly(
            "[other] INSERT on s.inbox, by trigger file > routine hidden.file(), as postgres [id]");
    Sql.execute(admin, "DROP SCHEMA hidden CASCADE");
  }

  @Test
  void computedSqlIsNamedIfItsOwnerCouldGetThere() throws SQLException {
    given(
        """
        CREATE FUNCTION run(q text, OUT r text) SECURITY DEFINER LANGUAGE plpgsql AS 'BEGIN EXECUTE q INTO r; END';
        ALTER FUNCTION run OWNER TO maker; REVOKE EXECUTE ON FUNCTION run FROM PUBLIC; GRANT EXECUTE ON FUNCTION run TO app
        """);
    String read = "SELECT run('SELECT email FROM s.t')";
    assertThat(as("app", read)).isEqualTo("42501");
    assertThat(routes("SELECT", "s.t.email")).isEmpty();

    Sql.execute(admin, "GRANT SELECT (email) ON t TO maker");
    assertThat(as("app", read)).isEqualTo("[[a@b]]");
    assertThat(routes("SELECT", "s.t.email"))
        .containsExactly("[app] EXECUTE on routine s.run(text), as maker [] unfollowed");
    assertThat(routes("SELECT", "s.t.id")).isEmpty();
  }

  @Test
  void aSnapshotThatLacksRoutesSaysSo() throws SQLException {
    given("");
    ObjectId table = ObjectId.of(ObjectKind.TABLE, "s", "t");
    assertThat(who("SELECT", "s.t").caveats()).isEmpty();
    for (SnapshotOptions partial :
        List.of(
            SnapshotOptions.defaults().withFocus("SELECT", "s.t"),
            SnapshotOptions.defaults().withStructure(false))) {
      AccessModel model = AccessModel.of(Introspector.of(admin).access().snapshot(partial));
      assertThat(model.who("SELECT", table).caveats()).hasSize(1);
    }
  }
}
