package io.github.pgintrospect.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Every answer is checked by running the statement as the role, before and after the SQL. */
@PostgresTest
class WhyTest {
  private Database db;
  private Connection admin;

  @BeforeEach
  void connect(Database database) throws SQLException {
    db = database;
    admin = db.connect();
  }

  @Test
  void theLeastSqlMakesEveryStatementWorkOnARandomCatalog() throws SQLException {
    new RandomCatalog(db, 7, 3);
    // The statements below run in a session that is already connected.
    db.execute("GRANT CONNECT ON DATABASE " + db.name() + " TO PUBLIC");
    AccessModel model = model();
    Set<Integer> sizes = new HashSet<>();
    for (SecuredObject object : model.snapshot().objects()) {
      ObjectId id = object.id();
      Map<List<Object>, String> statements = new LinkedHashMap<>();
      if (id.kind() == ObjectKind.TABLE && !object.system() && id.name().equals("v")) {
        statements.put(List.of("SELECT", id), "TABLE " + id);
      } else if (object.sequence() != null && !object.sequence().columns().isEmpty()) {
        ObjectId table = object.sequence().columns().get(0).id().withoutColumn();
        ObjectId c = table.withColumn("c");
        statements.put(List.of("SELECT", table), "TABLE " + table);
        statements.put(List.of("DELETE", table), "DELETE FROM " + table);
        statements.put(List.of("INSERT", c), "INSERT INTO " + table + " (c) VALUES (1)");
        statements.put(List.of("UPDATE", c), "UPDATE " + table + " SET c = 1");
        statements.put(List.of("SELECT", id), "TABLE " + id);
      }
      for (var statement : statements.entrySet()) {
        for (RoleEntry role : model.snapshot().roles()) {
          if (!role.predefined()) {
            List<Object> question = statement.getKey();
            Explanation why =
                model.why(role.name(), (String) question.get(0), (ObjectId) question.get(1));
            assertLeast(why, statement.getValue());
            sizes.add(why.sql().size());
          }
        }
      }
    }
    assertThat(sizes).contains(0, 1, 2, 3);
  }

  @Test
  void truncateIgnoresRowSecurityAndNeverWorksOnAView() throws SQLException {
    db.execute(
        "CREATE ROLE app LOGIN; CREATE TABLE t (); ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE VIEW v AS SELECT 1");
    assertLeast(why("app", "TRUNCATE", "t"), "TRUNCATE t");
    assertThat(why("app", "TRUNCATE", "t").notes())
        .contains("Row security does not limit TRUNCATE, which removes every row.");
    assertThatThrownBy(() -> Sql.execute(admin, "TRUNCATE v")).hasMessageContaining("not a table");
    assertThat(why("postgres", "TRUNCATE", "v").allowed()).isFalse();
  }

  @Test
  void aWriteThroughAViewIsCheckedDownToTheTable() throws SQLException {
    db.execute(
        """
        CREATE ROLE app LOGIN; CREATE ROLE maker; CREATE ROLE middle; CREATE TABLE other (n int);
        CREATE TABLE t (id serial, "{a :relid 1" int);
        CREATE VIEW lower AS SELECT *, (SELECT max(n) FROM other) FROM t;
        CREATE VIEW upper AS SELECT * FROM lower "}";
        ALTER VIEW lower OWNER TO middle; ALTER VIEW upper OWNER TO maker
        """);
    for (int round = 0; round < (db.major() >= 15 ? 2 : 1); round++) {
      assertThat(why("app", "INSERT", "upper").sql()).hasSize(4);
      assertLeast(why("app", "INSERT", "upper"), "INSERT INTO upper DEFAULT VALUES");
      assertLeast(why("app", "UPDATE", "upper"), "UPDATE upper SET id = 1");
      assertLeast(why("app", "DELETE", "upper"), "DELETE FROM upper");
      if (db.major() >= 15) {
        db.execute("ALTER VIEW lower SET (security_invoker)");
      }
    }
  }

  @Test
  void aViewIsUpdatableWhereTheServerSaysSo() throws SQLException {
    db.execute(
        """
        CREATE TABLE t (a int); CREATE TABLE u (b int); CREATE MATERIALIZED VIEW m AS TABLE t;
        CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN OLD; END';
        CREATE VIEW triggered AS SELECT 1 AS a; CREATE VIEW ruled AS SELECT 1 AS a;
        CREATE TRIGGER d INSTEAD OF DELETE ON triggered FOR EACH ROW EXECUTE FUNCTION f();
        CREATE RULE i AS ON INSERT TO ruled DO INSTEAD NOTHING
        """);
    List<String> queries =
        List.of(
            "TABLE t ORDER BY a",
            "SELECT a FROM t WHERE a IN (SELECT max(b) FROM u GROUP BY b LIMIT 1)",
            "SELECT a FROM t, u",
            "SELECT a FROM t JOIN u ON a = b",
            "SELECT a FROM (TABLE t) s",
            "SELECT a FROM t GROUP BY a",
            "SELECT max(a) FROM t",
            "SELECT a, rank() OVER () FROM t",
            "SELECT a, generate_series(1, 2) FROM t",
            "SELECT DISTINCT a FROM t",
            "TABLE t LIMIT 1",
            "TABLE t OFFSET 1",
            "TABLE t UNION ALL TABLE u",
            "WITH w AS (SELECT 1) TABLE t",
            "SELECT a FROM t TABLESAMPLE SYSTEM (1)",
            "TABLE m",
            "TABLE triggered",
            "TABLE ruled",
            "TABLE v0",
            "TABLE v2");
    for (int i = 0; i < queries.size(); i++) {
      db.execute("CREATE VIEW v" + i + " AS " + queries.get(i));
    }
    AccessModel model = model();
    for (int i = 0; i < queries.size(); i++) {
      for (String write : List.of("DELETE FROM v" + i, "INSERT INTO v" + i + " VALUES (1)")) {
        String command = write.substring(0, 6);
        Throwable refusal = catchThrowable(() -> Sql.execute(admin, write));
        assertThat(model.why("postgres", command, model.resolve(command, "v" + i)).allowed())
            .as("%s for %s: %s", command, queries.get(i), refusal)
            .isEqualTo(refusal == null);
      }
    }
  }

  @Test
  void whatDefaultsViewsAndPoliciesUseIsNeededToo() throws SQLException {
    db.execute(
        "CREATE ROLE app LOGIN; CREATE ROLE maker; CREATE TABLE allowed (n int, secret text)");
    for (String name : List.of("fill", "shown", "may_read", "may_write", "unused")) {
      db.execute("CREATE FUNCTION " + name + "() RETURNS int LANGUAGE sql AS 'SELECT 1'");
    }
    db.execute(
        """
        REVOKE ALL ON ALL FUNCTIONS IN SCHEMA public FROM PUBLIC;
        CREATE TABLE t (a int DEFAULT fill()); INSERT INTO t VALUES (1);
        ALTER TABLE t ENABLE ROW LEVEL SECURITY;
        CREATE POLICY p ON t USING (a = may_read() OR a IN (SELECT n FROM allowed))
          WITH CHECK (a = may_write());
        CREATE POLICY q ON t TO pg_monitor USING (a = unused());
        CREATE VIEW v AS SELECT a, shown() FROM t; ALTER VIEW v OWNER TO maker
        """);
    assertLeast(why("app", "SELECT", "t"), "TABLE t");
    assertLeast(why("app", "INSERT", "t"), "INSERT INTO t DEFAULT VALUES");
    assertLeast(why("app", "INSERT", "t.a"), "INSERT INTO t VALUES (1)");
    assertLeast(why("app", "UPDATE", "t"), "UPDATE t SET a = 1");
    assertLeast(why("app", "DELETE", "t"), "DELETE FROM t");
    assertLeast(why("app", "SELECT", "v"), "TABLE v");
  }

  @Test
  void grantsOnEveryColumnAreEnough() throws SQLException {
    db.execute(
        "CREATE ROLE app LOGIN; CREATE TABLE t (a int, b int); GRANT SELECT (a) ON t TO app");
    assertThat(why("app", "SELECT", "t").notes())
        .contains("app has SELECT on these columns of public.t: a.");
    assertLeast(why("app", "SELECT", "t"), "TABLE t");
    AccessModel model = model();
    assertThat(model.who("SELECT", model.resolve("SELECT", "t")).onColumns())
        .extracting(held -> held.role() + " " + held.object())
        .containsExactly("app public.t.a");
    db.execute("GRANT SELECT (b) ON t TO app");
    assertThat(why("app", "SELECT", "t").allowed()).isTrue();
    assertLeast(why("app", "SELECT", "t"), "TABLE t");
  }

  @Test
  void creatingInTheDatabaseNeedsConnect() throws SQLException {
    db.execute("CREATE ROLE app LOGIN; REVOKE CONNECT ON DATABASE " + db.name() + " FROM PUBLIC");
    Explanation why = why("app", "TEMPORARY", "database " + db.name());
    assertThat(why.allowed()).isFalse();
    db.execute(String.join(";", why.sql()));
    Sql.execute(db.connectAs("app"), "CREATE TEMPORARY TABLE t ()");
  }

  @Test
  void anInsertNeedsConnectUsageThePrivilegeTheSequenceAndAPolicy() throws SQLException {
    db.execute(
        """
        CREATE ROLE app LOGIN; REVOKE CONNECT ON DATABASE %s FROM PUBLIC; CREATE SCHEMA s;
        CREATE TABLE s.t (id serial, ident int GENERATED ALWAYS AS IDENTITY);
        ALTER TABLE s.t ENABLE ROW LEVEL SECURITY; CREATE POLICY allow_insert ON s.t FOR SELECT
        """
            .formatted(db.name()));
    Explanation no = why("app", "insert", "s.t");
    assertThat(no.rowSecurity()).isEqualTo(RowSecurity.DENIED);
    assertThat(no.sql())
        .containsExactly(
            "GRANT CONNECT ON DATABASE " + db.name() + " TO app",
            "GRANT USAGE ON SCHEMA s TO app",
            "GRANT INSERT ON TABLE s.t TO app",
            "GRANT USAGE ON SEQUENCE s.t_id_seq TO app",
            "CREATE POLICY allow_insert_2 ON s.t FOR INSERT TO app WITH CHECK (true)");
    assertThatThrownBy(() -> db.connectAs("app")).hasMessageContaining("permission denied");
    db.execute(no.sql().get(0));
    assertLeast(why("app", "insert", "s.t"), "INSERT INTO s.t DEFAULT VALUES");

    db.execute(String.join(";", no.sql()));
    Sql.execute(db.connectAs("app"), "INSERT INTO s.t DEFAULT VALUES");
    Explanation yes = why("app", "insert", "s.t");
    assertThat(yes.allowed()).isTrue();
    assertThat(yes.policies()).extracting(RowPolicy::name).containsExactly("allow_insert_2");
  }

  @Test
  void aViewNeedsItsOwnersOrItsCallersPrivilegeBeneath() throws SQLException {
    db.execute(
        """
        CREATE ROLE app LOGIN; CREATE ROLE maker; CREATE TABLE t (a int, "B c" int, d int);
        CREATE VIEW v AS SELECT a, "B c" FROM t; ALTER VIEW v OWNER TO maker;
        GRANT SELECT (a) ON t TO maker; GRANT SELECT ON v TO app;
        CREATE FUNCTION f(int) RETURNS int LANGUAGE sql AS 'SELECT 1';
        REVOKE ALL ON FUNCTION f FROM PUBLIC
        """);
    assertThat(why("app", "SELECT", "v").sql())
        .containsExactly("GRANT SELECT (\"B c\") ON TABLE public.t TO maker");
    assertLeast(why("app", "SELECT", "v"), "TABLE v");
    assertLeast(why("app", "EXECUTE", "f(int4)"), "SELECT f(1)");
    if (db.major() >= 15) {
      db.execute("ALTER VIEW v SET (security_invoker)");
      assertLeast(why("app", "SELECT", "v"), "TABLE v");
    }
  }

  @Test
  void everyPathIsGivenWithItsChainAndGrantor() throws SQLException {
    db.execute(
        """
        CREATE ROLE app LOGIN; CREATE ROLE team ROLE app; CREATE ROLE readers ROLE team;
        CREATE ROLE keeper ROLE app; CREATE ROLE lender; CREATE TABLE t ();
        ALTER TABLE t OWNER TO keeper; GRANT SELECT ON t TO PUBLIC;
        GRANT SELECT ON t TO lender WITH GRANT OPTION; SET ROLE lender; GRANT SELECT ON t TO readers
        """);
    assertThat(why("app", "SELECT", "t").requirements().get(2).paths())
        .extracting(AccessPath::toString)
        .containsExactlyInAnyOrder(
            "member of keeper: owner",
            "granted to PUBLIC by keeper",
            "member of team > readers: granted by lender");
  }

  @Test
  void accessThatNeedsSetRoleIsShownApart() throws SQLException {
    db.execute(
        """
        CREATE ROLE app LOGIN NOINHERIT; CREATE ROLE readers ROLE app;
        CREATE TABLE t (); GRANT SELECT ON t TO readers
        """);
    Explanation why = why("app", "SELECT", "t");
    assertLeast(why, "TABLE t");
    assertThat(why.afterSetRole())
        .extracting(SetRolePermission::roles)
        .containsExactly(List.of("app", "readers"));
    assertThat(works("app", List.of(), "SET ROLE readers; TABLE t")).isTrue();
  }

  @Test
  void aSnapshotWithoutStructureKeepsTheGrantsAndSaysWhatItLacks() throws SQLException {
    db.execute("CREATE ROLE app; CREATE TABLE t (id serial); GRANT ALL ON t, t_id_seq TO app");
    SnapshotOptions brief =
        SnapshotOptions.defaults().withSequenceDetails(false).withStructure(false);
    AccessModel model = AccessModel.of(Introspector.of(admin).access().snapshot(brief));
    assertThat(model.permissions(AccessFilter.DEFAULT).toList())
        .isEqualTo(model().permissions(AccessFilter.DEFAULT).toList());
    assertThat(model.why("app", "INSERT", model.resolve("INSERT", "t")).caveats())
        .singleElement()
        .asString()
        .contains("lacks the full structure");
  }

  @Test
  void whatNoGrantCanAllowGetsNoSql() throws SQLException {
    db.execute("CREATE ROLE app LOGIN; GRANT DELETE ON pg_description TO app");
    Explanation why = why("app", "DELETE", "pg_catalog.pg_description");
    assertThat(why.allowed()).isEqualTo(works("app", List.of(), "DELETE FROM pg_description"));
    assertThat(why.sql()).isEmpty();
    assertThat(why.notes()).contains("Only superusers can write to a system catalog.");
  }

  @ParameterizedTest
  @CsvSource({
    "nobody, SELECT, a.t, 42704, nobody",
    "postgres, SELECT, a.missing, 42P01, a.missing",
    "postgres, SELECT, a.t.missing, 42703, a.t.missing",
    "postgres, SELECT, \"A\".t, 42P01, Did you mean table a.t?",
    "postgres, EXECUTE, a.t, 22023, EXECUTE",
    "postgres, SELECT, t, 42P09, b.t"
  })
  void aBadQuestionIsAnErrorThatNamesItsCause(
      String role, String privilege, String object, String state, String named)
      throws SQLException {
    db.execute("CREATE SCHEMA a CREATE TABLE t (); CREATE SCHEMA b CREATE TABLE t ()");
    assertThatThrownBy(() -> why(role, privilege, object))
        .hasMessageContaining(named)
        .isInstanceOfSatisfying(
            SQLException.class, e -> assertThat(e.getSQLState()).isEqualTo(state));
  }

  /** The answer is the server's, the SQL is enough, and none of it can be left out. */
  private void assertLeast(Explanation why, String statement) throws SQLException {
    String role = why.role();
    assertThat(works(role, List.of(), statement)).as("%s", why).isEqualTo(why.allowed());
    assertThat(works(role, why.sql(), statement)).as("%s", why).isTrue();
    for (String leftOut : why.sql()) {
      List<String> rest = why.sql().stream().filter(sql -> !sql.equals(leftOut)).toList();
      assertThat(works(role, rest, statement)).as("%s without %s", why, leftOut).isFalse();
    }
  }

  private boolean works(String role, List<String> first, String statement) throws SQLException {
    String become = ";SET LOCAL SESSION AUTHORIZATION " + SqlText.name(role);
    Sql.execute(admin, "BEGIN;" + String.join(";", first) + become);
    try {
      Sql.execute(admin, statement);
      return true;
    } catch (SQLException e) {
      assertThat(e.getSQLState()).as(e.getMessage()).isEqualTo("42501");
      return false;
    } finally {
      Sql.execute(admin, "ROLLBACK");
    }
  }

  private Explanation why(String role, String privilege, String object) throws SQLException {
    AccessModel model = model();
    return model.why(role, privilege, model.resolve(privilege, object));
  }

  private AccessModel model() throws SQLException {
    return AccessModel.of(Introspector.of(admin).access().snapshot());
  }
}
