package io.github.pgintrospect.needs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariDataSource;
import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.audit.needs.Needs;
import io.github.pgintrospect.driver.ExplainedError;
import io.github.pgintrospect.driver.IntrospectingDataSource;
import io.github.pgintrospect.driver.IntrospectingPGSimpleDataSource;
import io.github.pgintrospect.driver.IntrospectingPGXADataSource;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresExtension;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.io.StringReader;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.Statement;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import javax.sql.XAConnection;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.PGConnection;

@ExtendWith(PostgresExtension.class)
class RecordingTest {
  private static final AtomicInteger FILES = new AtomicInteger();
  private static Database db;
  @TempDir private static Path folder;
  private final Path file = folder.resolve(FILES.incrementAndGet() + ".jsonl");
  private Connection app;

  @BeforeAll
  static void create(Database shared) throws SQLException {
    db = shared;
    db.execute(
        """
        CREATE ROLE keeper LOGIN; CREATE ROLE helper; CREATE ROLE guest LOGIN; GRANT helper TO keeper;
        GRANT CREATE ON DATABASE %s TO keeper; SET ROLE keeper;
        ALTER DEFAULT PRIVILEGES REVOKE EXECUTE ON ROUTINES FROM PUBLIC;
        CREATE SCHEMA s; CREATE SCHEMA kinds; CREATE TYPE kinds.mood AS ENUM ('calm');
        CREATE TABLE s.a (id int GENERATED ALWAYS AS IDENTITY, n int, note text);
        CREATE TABLE s.b (n int PRIMARY KEY); CREATE TABLE s.c (n int); CREATE TABLE s.log (n int);
        CREATE TABLE s.parent (n int PRIMARY KEY); CREATE TABLE s.child (n int REFERENCES s.parent ON DELETE CASCADE);
        CREATE TABLE s.late (n int); CREATE TABLE s.loud (n text); CREATE SEQUENCE s.one; CREATE SEQUENCE s.two;
        CREATE FUNCTION s.inner() RETURNS void LANGUAGE plpgsql AS 'BEGIN INSERT INTO s.c VALUES (1); END';
        CREATE FUNCTION s.outer() RETURNS void LANGUAGE plpgsql SECURITY DEFINER AS 'BEGIN PERFORM s.inner(); END';
        CREATE FUNCTION s.twice(n int) RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN 2 * n; END';
        CREATE FUNCTION s.inlined(n int) RETURNS int LANGUAGE sql AS 'SELECT s.twice(n)';
        CREATE FUNCTION s.rows() RETURNS SETOF int STABLE LANGUAGE sql AS 'SELECT n FROM s.b';
        CREATE PROCEDURE s.clear(n int) LANGUAGE plpgsql AS 'DECLARE m kinds.mood; BEGIN TRUNCATE s.c; END';
        CREATE FUNCTION s.tidy(x int) RETURNS void LANGUAGE plpgsql AS 'BEGIN CALL s.clear(x); END';
        CREATE FUNCTION s.scratch() RETURNS void LANGUAGE plpgsql AS
          'BEGIN CREATE TEMP TABLE pad ON COMMIT DROP AS SELECT 1 AS n; INSERT INTO s.c SELECT n FROM pad; END';
        CREATE FUNCTION s.note() RETURNS trigger LANGUAGE plpgsql AS
          $$BEGIN EXECUTE 'INSERT INTO s.log VALUES (1)'; RETURN OLD; END$$;
        CREATE TRIGGER note BEFORE DELETE ON s.child FOR EACH ROW EXECUTE FUNCTION s.note();
        CREATE TRIGGER note AFTER INSERT ON s.loud FOR EACH ROW EXECUTE FUNCTION s.note();
        CREATE FUNCTION s.echo() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN EXECUTE 'SELECT 1'; RETURN NEW; END$$;
        CREATE TRIGGER echo BEFORE INSERT ON s.loud FOR EACH ROW EXECUTE FUNCTION s.echo();
        CREATE CONSTRAINT TRIGGER note AFTER INSERT ON s.late INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION s.note();
        CREATE TABLE kinds.single (n int CONSTRAINT once UNIQUE DEFERRABLE);
        CREATE FUNCTION s.next(n bigint DEFAULT nextval('s.one')) RETURNS bigint LANGUAGE sql AS 'SELECT n';
        CREATE TABLE s.guarded (n int); ALTER TABLE s.guarded ENABLE ROW LEVEL SECURITY;
        CREATE FUNCTION s.allowed(int) RETURNS bool LANGUAGE sql AS 'SELECT $1 IN (SELECT n FROM s.b)';
        CREATE POLICY p ON s.guarded FOR SELECT USING (s.allowed(n));
        GRANT USAGE ON SCHEMA s TO helper, guest; GRANT ALL ON s.a, s.c TO helper; GRANT ALL ON ROUTINE s.inner TO helper;
        """
            .formatted(db.name()));
  }

  @BeforeEach
  void connect() throws SQLException {
    app = recorded();
  }

  @AfterEach
  void close() throws SQLException {
    app.close();
  }

  private Connection recorded(String... more) throws SQLException {
    return db.connectWrappedAs(
        "keeper",
        Stream.concat(Stream.of("introspect.record=" + file), Stream.of(more))
            .toArray(String[]::new));
  }

  private List<String> granted(String role) throws IOException {
    return Proof.granted(Needs.read(file).forRole(role)).stream()
        .filter(grant -> !grant.equals("USAGE s"))
        .toList();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      SELECT s.outer()                                        | EXECUTE s.outer()
      SELECT s.outer(); SELECT s.inner()                      | EXECUTE s.outer(), EXECUTE s.inner(), INSERT s.c
      SELECT s.outer(), s.inner()                             | EXECUTE s.outer(), EXECUTE s.inner(), INSERT s.c
      SELECT s.inlined(1)                                     | EXECUTE s.inlined(integer), EXECUTE s.twice(integer)
      SELECT * FROM s.rows()                                  | EXECUTE s.rows(), SELECT s.b
      SELECT s.tidy(1)                                        | EXECUTE s.tidy(integer), EXECUTE s.clear(integer), TRUNCATE s.c, USAGE kinds
      SELECT s.scratch()                                      | EXECUTE s.scratch(), INSERT s.c
      SELECT nextval('s.one'); SELECT nextval('s.two')        | USAGE s.one, USAGE s.two
      SELECT 'calm'::kinds.mood                               | USAGE kinds
      INSERT INTO s.late VALUES (1)                           | INSERT s.late, INSERT s.log
      INSERT INTO s.parent VALUES (1); INSERT INTO s.child VALUES (1); DELETE FROM s.parent | INSERT s.parent, INSERT s.child, DELETE s.parent
      DO 'BEGIN DELETE FROM s.c; END'                         | DELETE s.c
      DO $x$DECLARE m kinds.mood; BEGIN END$x$                | USAGE kinds
      EXPLAIN UPDATE s.c SET n = 1                            | UPDATE s.c
      PREPARE p (int) AS SELECT $1 + n FROM s.c; EXECUTE p(1) | SELECT s.c
      DECLARE c CURSOR WITH HOLD FOR TABLE s.c; FETCH c       | SELECT s.c
      CREATE TEMP TABLE t AS TABLE s.c; CREATE INDEX i ON t (n); TRUNCATE t; TABLE t | SELECT s.c
      CREATE TEMP TABLE c (n int); TRUNCATE s.c; TRUNCATE c   | TRUNCATE s.c
      CREATE TEMP TABLE data (n int); TRUNCATE data, s.c,ONLY pg_temp.data, s.log RESTRICT | TRUNCATE s.c, TRUNCATE s.log
      BEGIN; SET CONSTRAINTS kinds.once DEFERRED; COMMIT      | USAGE kinds
      SELECT FROM s.c FOR UPDATE                              | SELECT s.c, UPDATE s.c.n
      TABLE s.guarded                                         | SELECT s.guarded, EXECUTE s.allowed(integer), SELECT s.b
      """)
  void eachNeedGoesToTheRoleThatIsChecked(String sql, String expected) throws Exception {
    for (String statement : sql.startsWith("DO") ? List.of(sql) : List.of(sql.split("; "))) {
      Sql.execute(app, statement);
    }
    assertThat(granted("guest").stream().map(grant -> grant.replace("\"", "")))
        .containsExactlyInAnyOrder(expected.split(", "));
    assertThat(Needs.read(file).unanalysed()).isEmpty();
    assertThat(Needs.read(file).ownerWork()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"TRUNCATE c", "LOCK c", "ALTER TABLE c OWNER TO keeper"})
  void aDroppedTemporaryTableHidesNoWorkOnItsNamesake(String sql) throws Exception {
    Sql.execute(app, "SET search_path = s");
    Sql.execute(app, "BEGIN; CREATE TEMP TABLE c (n int) ON COMMIT DROP; COMMIT");
    app.setAutoCommit(false);
    Sql.execute(app, sql);
    app.commit();
    assertThat(Needs.read(file).unanalysed().toString())
        .contains(sql.split(" ", 2)[0] + " meant s.c or a temporary table");
  }

  @ParameterizedTest
  @ValueSource(strings = {"extended", "simple"})
  void followsTheRoleThroughCachedPlans(String mode) throws Exception {
    try (Connection connection = recorded("prepareThreshold=1", "preferQueryMode=" + mode)) {
      Sql.rows(connection, "SELECT s.inner(), count(*) FROM s.a");
      connection.setAutoCommit(false);
      Sql.text(connection, "SELECT set_config('role', ?, true)", "helper");
      Sql.rows(connection, "SELECT s.inner(), count(*) FROM s.a");
      connection.commit();
      Sql.execute(
          connection, "TABLE s.b; SET ROLE helper; DELETE FROM s.a; RESET ROLE; TABLE s.log");
    }
    assertThat(granted("helper"))
        .containsExactlyInAnyOrder(
            "EXECUTE s.\"inner\"()", "INSERT s.c", "SELECT s.a", "DELETE s.a");
    assertThat(granted("guest"))
        .containsExactlyInAnyOrder(
            "EXECUTE s.\"inner\"()", "INSERT s.c", "SELECT s.a", "SELECT s.b", "SELECT s.log");
    assertThat(Needs.read(file).forRole("guest").sql())
        .anyMatch(line -> line.startsWith("GRANT helper TO guest"));
  }

  @Test
  void aRoleThatDoesNoWorkIsStillGranted() throws Exception {
    Sql.execute(app, "SET ROLE helper");
    Sql.execute(app, "RESET ROLE");
    assertThat(Needs.read(file).forRole("guest").roleSwitches())
        .containsExactly(new Observation.RoleSwitch("guest", "helper"));
  }

  @Test
  void defaultArgumentsAreFollowedAndGapsQuoteNoLiteral() throws Exception {
    Sql.execute(app, "SELECT s.next()");
    assertThatThrownBy(() -> Sql.execute(app, "COPY (SELECT 'secret'::regclass) TO STDOUT"))
        .hasMessageContaining("secret");
    assertThat(Files.readString(file))
        .contains("\"name\":\"one\"", "SQLSTATE 42P01")
        .doesNotContain("secret");
  }

  @Test
  void seesAllThatPgjdbcSends() throws Exception {
    try (PreparedStatement insert =
        app.prepareStatement("INSERT INTO s.a (note) VALUES (?)", new String[] {"id"})) {
      insert.setString(1, "a bound secret");
      insert.addBatch();
      insert.executeBatch();
    }
    app.unwrap(PGConnection.class)
        .getCopyAPI()
        .copyIn("COPY s.late FROM STDIN", new StringReader("1\n"));
    app.unwrap(PGConnection.class)
        .getCopyAPI()
        .copyOut(
            "COPY (SELECT n FROM s.c WHERE 'a written secret' <> '') TO STDOUT",
            new StringWriter());
    try (Statement statement =
            app.createStatement(ResultSet.TYPE_FORWARD_ONLY, ResultSet.CONCUR_UPDATABLE);
        ResultSet rows = statement.executeQuery("SELECT n FROM s.b")) {
      rows.moveToInsertRow();
      rows.updateInt(1, 77);
      rows.insertRow();
    }
    Sql.execute(app, "CREATE TEMP TABLE twin (LIKE s.parent)");
    Sql.execute(app, "COMMENT ON TABLE s.a IS 'another secret'");

    assertThat(Proof.granted(Needs.read(file).withColumns(true)))
        .containsExactlyInAnyOrder(
            "USAGE s",
            "INSERT s.a.note",
            "SELECT s.a.id",
            "INSERT s.late.n",
            "INSERT s.log.n",
            "SELECT s.c.n",
            "SELECT s.parent",
            "SELECT s.b.n",
            "INSERT s.b.n");
    assertThat(Files.readString(file))
        .doesNotContain("secret")
        .contains("RecordingTest.seesAllThatPgjdbcSends:", "COMMENT ON TABLE s.a");
  }

  @Test
  void goesOnAfterResetsAndShowsOnlyTheApplicationsNotices() throws Exception {
    String noisy =
        "DO $$BEGIN RAISE LOG 'log'; RAISE NOTICE 'notice'; RAISE WARNING 'warning'; PERFORM FROM s.c; END$$";
    List<String> steps =
        List.of(
            noisy,
            "SET client_min_messages = warning",
            noisy,
            "TABLE s.a",
            "DISCARD ALL",
            noisy,
            "TABLE s.b",
            "BEGIN",
            "SET LOCAL client_min_messages = error",
            noisy,
            "TABLE s.log",
            "COMMIT",
            noisy,
            "SET client_min_messages = log",
            noisy,
            "RESET ALL; TABLE s.late",
            noisy);
    Connection plain = db.connectAs("keeper");
    for (String step : steps) {
      assertThat(notices(app, step)).as(step).isEqualTo(notices(plain, step));
    }
    assertThat((Throwable) app.getWarnings()).isNull();
    assertThat(granted("guest"))
        .containsExactlyInAnyOrder(
            "SELECT s.a", "SELECT s.b", "SELECT s.c", "SELECT s.log", "SELECT s.late");
  }

  private static List<String> notices(Connection connection, String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
      return Stream.iterate(statement.getWarnings(), Objects::nonNull, SQLWarning::getNextWarning)
          .map(SQLWarning::getMessage)
          .toList();
    }
  }

  @Test
  void leavesTheTransactionAsItIs() throws Exception {
    app.setAutoCommit(false);
    Sql.execute(app, "SET LOCAL ROLE helper");
    Sql.execute(app, "LOCK s.c IN ACCESS SHARE MODE");
    // The server refuses this after any query.
    Sql.execute(app, "SET TRANSACTION ISOLATION LEVEL SERIALIZABLE");
    app.rollback();
    Sql.execute(app, "CREATE TABLE s.brief (id serial)");
    Sql.execute(app, "INSERT INTO s.brief DEFAULT VALUES");
    assertThatThrownBy(() -> Sql.execute(app, "INSERT INTO s.b VALUES (5), (5)"))
        .hasMessageContaining("duplicate");
    assertThatThrownBy(() -> Sql.execute(app, "SELECT 1")).hasMessageContaining("aborted");
    app.close();

    assertThat(granted("helper")).containsExactly("SELECT s.c");
    assertThat(granted("guest"))
        .containsExactlyInAnyOrder("INSERT s.brief", "USAGE s.brief_id_seq", "INSERT s.b");
  }

  @Test
  void aTableThatWasDroppedDoesNotFailTheScriptAndASwitchToAnOwnerIsNotGranted() throws Exception {
    try (Connection superuser = db.connectWrapped("introspect.record=" + file)) {
      for (String step :
          List.of(
              "CREATE TABLE s.pad (id serial)",
              "INSERT INTO s.pad DEFAULT VALUES",
              "CREATE TABLE s.first (); CREATE SCHEMA tenant; CREATE TABLE tenant.own ()",
              "TABLE tenant.own",
              "DROP TABLE s.first, s.pad",
              "DROP SCHEMA tenant CASCADE",
              "TABLE s.a",
              "DO $$BEGIN CREATE FUNCTION s.made() RETURNS int LANGUAGE sql AS 'TABLE s.b'; END$$",
              "SET ROLE keeper",
              "SELECT 1")) {
        Sql.execute(superuser, step);
      }
    }
    Needs needs = Needs.read(file).forRole(Proof.ROLE, "postgres");
    Proof.apply(db.connect(), needs);

    Connection newcomer = db.connectAs(Proof.ROLE);
    Sql.execute(newcomer, "TABLE s.a");
    for (String refused : List.of("TABLE s.b", "SET ROLE keeper")) {
      assertThatThrownBy(() -> Sql.execute(newcomer, refused))
          .hasMessageContaining("permission denied");
    }
    assertThat(needs.ownerWork())
        .containsKey(new Observation.OwnerWork("postgres", "SET ROLE keeper"));
  }

  @Test
  void aRefusedStatementIsNamedAndNotGranted() throws Exception {
    try (Connection guest =
        db.connectWrappedAs(
            "guest", "introspect.record=" + file, "introspect.explainErrors=true")) {
      assertThatThrownBy(() -> Sql.execute(guest, "TABLE s.b"))
          .matches(e -> ExplainedError.find(e).isPresent());
      assertThat(Introspector.of(guest).access().why("DELETE FROM s.a").allowed()).isFalse();
    }
    assertThat(granted("guest")).isEmpty();
    assertThat(Needs.read(file).unanalysed().keySet())
        .singleElement()
        .asString()
        .contains("lacks SELECT on table s.b");
  }

  /** The trees are many times what the sockets hold, and come while pgjdbc only writes. */
  @Test
  @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void aLargeCopyDoesNotStall() throws Exception {
    try (Connection narrow = recorded("receiveBufferSize=65536", "sendBufferSize=65536")) {
      narrow.setAutoCommit(false);
      String rows = ("x".repeat(2000) + "\n").repeat(6000);
      assertThat(
              narrow
                  .unwrap(PGConnection.class)
                  .getCopyAPI()
                  .copyIn("COPY s.loud FROM STDIN", new StringReader(rows)))
          .isEqualTo(6000);
    }
    assertThat(granted("guest")).containsExactlyInAnyOrder("INSERT s.loud", "INSERT s.log");
  }

  @Test
  void worksAboveAPoolAndFromASystemProperty() throws Exception {
    System.setProperty("introspect.record", file.toString());
    try (HikariDataSource pool = new HikariDataSource()) {
      pool.setJdbcUrl(db.url() + "?user=keeper");
      pool.setMaximumPoolSize(1);
      var source = new IntrospectingDataSource(pool);
      for (String table : List.of("s.a", "s.b")) {
        try (Connection loan = source.getConnection()) {
          Sql.execute(loan, "TABLE " + table);
        }
        try (Connection beneath = pool.getConnection()) {
          assertThat(notices(beneath, "DISCARD ALL")).isEmpty();
        }
      }
    } finally {
      System.clearProperty("introspect.record");
    }
    assertThat(granted("guest")).containsExactly("SELECT s.a", "SELECT s.b");
  }

  @Test
  void worksThroughTheBeansAndSeesWhatAnXaCommitSetsOff() throws Exception {
    var simple = new IntrospectingPGSimpleDataSource();
    simple.setUrl(db.url() + "?user=keeper");
    simple.setRecord(file.toString());
    try (Connection connection = simple.getConnection()) {
      Sql.execute(connection, "TABLE s.a");
    }
    var source = new IntrospectingPGXADataSource();
    source.setUrl(db.url() + "?user=keeper");
    source.setRecord(simple.getRecord());
    XAConnection session = source.getXAConnection();
    Connection handle = session.getConnection();
    Xid branch = new Branch();
    session.getXAResource().start(branch, XAResource.TMNOFLAGS);
    Sql.execute(handle, "INSERT INTO s.late VALUES (1)");
    session.getXAResource().end(branch, XAResource.TMSUCCESS);
    session.getXAResource().prepare(branch);
    session.getXAResource().commit(branch, false);
    session.close();

    assertThat(granted("guest")).containsExactly("SELECT s.a", "INSERT s.late", "INSERT s.log");
  }

  private record Branch() implements Xid {
    @Override
    public int getFormatId() {
      return 1;
    }

    @Override
    public byte[] getGlobalTransactionId() {
      return new byte[] {1};
    }

    @Override
    public byte[] getBranchQualifier() {
      return new byte[] {1};
    }
  }

  @Test
  void processesShareTheFileAndAKilledOneLeavesItReadable() throws Exception {
    Process fork =
        Fork.start(Killed.class, "-Xmx256m", db.wrappedUrl(), file, "TABLE s.a; TABLE s.b");
    try {
      Sql.execute(app, "TABLE s.a");
      assertThat(fork.inputReader().readLine()).isEqualTo("done");
    } finally {
      fork.destroyForcibly().waitFor();
    }
    Files.writeString(file, "{\"type\":\"che", StandardOpenOption.APPEND);
    assertThat(Needs.read(file).unanalysed()).hasSize(1);
    Sql.execute(app, "TABLE s.b; TABLE s.c");

    assertThat(granted("guest")).containsExactly("SELECT s.a", "SELECT s.b", "SELECT s.c");
    assertThat(Files.readAllLines(file)).doesNotHaveDuplicates();
  }

  static final class Killed {
    public static void main(String[] arguments) throws Exception {
      Sql.execute(DriverManager.getConnection(arguments[0], "keeper", ""), arguments[1]);
      System.out.println("done");
      System.in.read();
    }

    private Killed() {}
  }

  @Test
  void keepsTreesOutOfTheLogWhereItMayAndSparesOtherFiles() throws Exception {
    try (Connection superuser = db.connectWrapped("introspect.record=" + file)) {
      Sql.execute(superuser, "DISCARD ALL");
      Sql.execute(superuser, "CREATE VIEW s.level AS SELECT current_setting('log_min_messages')");
      assertThat(Sql.text(superuser, "TABLE s.level")).isEqualTo("fatal");
      assertThat(Sql.text(superuser, "SHOW log_min_messages")).isEqualTo("warning");
    }
    Path other = Files.writeString(folder.resolve("notes.txt"), "mine");
    assertThatThrownBy(() -> db.connectWrapped("introspect.record=" + other))
        .hasMessageContaining("other than a recording");
    assertThat(other).hasContent("mine");
  }
}
