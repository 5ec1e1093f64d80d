package io.github.pgintrospect.driver;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.io.PrintWriter;
import java.io.StringReader;
import java.io.StringWriter;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.postgresql.PGConnection;

@PostgresTest
class ExplainErrorsTest {
  private static final String ON = "introspect.explainErrors=true";
  private static final String INSERT = "INSERT INTO s.orders (note) VALUES ('a secret')";

  private Database db;

  @BeforeEach
  void create(Database database) throws SQLException {
    db = database;
    db.execute(
        """
        CREATE ROLE app LOGIN NOINHERIT; CREATE ROLE clerk ROLE app; CREATE SCHEMA s;
        CREATE TABLE s.orders (id serial, note text); CREATE TABLE s.history (id int);
        GRANT USAGE ON SCHEMA s TO PUBLIC
        """);
  }

  private static Explanation why(ThrowingCallable work) {
    Throwable error = catchThrowable(work);
    return ExplainedError.find(error).orElseThrow(() -> new AssertionError("not explained", error));
  }

  /** The explanation's SQL is enough. */
  private Explanation mend(Connection connection, ThrowingCallable work) throws SQLException {
    Explanation why = why(work);
    if (!connection.getAutoCommit()) {
      connection.rollback();
    }
    db.execute(String.join(";", why.sql()));
    assertThat(catchThrowable(work)).as("%s", why).isNull();
    return why;
  }

  @ParameterizedTest
  @CsvSource({"true, extended", "false, extended", "false, simple"})
  void theErrorIsPgjdbcsOwnAndItsStackTraceHasAllThatIsMissing(boolean autoCommit, String mode)
      throws SQLException {
    Connection plain = db.connectAs("app", "preferQueryMode=" + mode);
    Connection wrapped = db.connectWrappedAs("app", ON, "preferQueryMode=" + mode);
    wrapped.setAutoCommit(autoCommit);
    Throwable expected = catchThrowable(() -> Sql.execute(plain, INSERT));
    Throwable error = catchThrowable(() -> Sql.execute(wrapped, INSERT));

    assertThat(error).hasSameClassAs(expected).hasMessage(expected.getMessage());
    StringWriter trace = new StringWriter();
    error.printStackTrace(new PrintWriter(trace));
    assertThat(trace.toString())
        .contains(
            "GRANT INSERT ON TABLE s.orders TO app;",
            "GRANT USAGE ON SEQUENCE s.orders_id_seq TO app;")
        .doesNotContain("a secret");
    assertThat(catchThrowable(() -> Sql.execute(wrapped, "SELECT 1")) == null)
        .isEqualTo(autoCommit);
    assertThat(catchThrowable(() -> Sql.execute(db.connectWrappedAs("app"), INSERT)))
        .hasNoSuppressedExceptions();
  }

  @Test
  void theRoleAndThePathOfAFailedTransactionAreFollowed() throws SQLException {
    Connection app = db.connectWrappedAs("app", ON);
    app.setAutoCommit(false);
    Sql.text(app, "SELECT set_config('role', ?, true)", "clerk");
    app.setSchema("s");
    assertThat(why(() -> Sql.execute(app, "TABLE orders")).sql())
        .containsExactly("GRANT SELECT ON TABLE s.orders TO clerk");
    app.rollback();
    assertThat(why(() -> Sql.execute(app, "TABLE s.orders")).role()).isEqualTo("app");
    app.rollback();
    Sql.execute(app, "SAVEPOINT before; SET LOCAL ROLE clerk");
    assertThat(why(() -> Sql.execute(app, "TABLE s.orders")).role()).isEqualTo("clerk");
    Sql.execute(app, "ROLLBACK TO before");
    assertThat(why(() -> Sql.execute(app, "TABLE s.orders")).role()).isEqualTo("app");
    app.rollback();
    assertThat(why(() -> Sql.execute(app, "SET ROLE clerk; TABLE s.history")).role())
        .isEqualTo("clerk");
    app.rollback();
    // Reading the role takes no snapshot, after which this would fail.
    Sql.execute(app, "SET LOCAL ROLE clerk");
    Sql.execute(app, "SET TRANSACTION ISOLATION LEVEL SERIALIZABLE");
  }

  @Test
  void batchesGeneratedKeysAndCopyAreExplainedAsTheyWereSent() throws SQLException {
    Connection app = db.connectWrappedAs("app", ON);
    app.setAutoCommit(false);
    PreparedStatement prepared =
        app.prepareStatement(
            "INSERT INTO s.orders (note) VALUES (date_trunc(?, ?))", new String[] {"id"});
    Statement plain = app.createStatement();

    assertThat(
            mend(
                    app,
                    () -> {
                      prepared.setString(1, "day");
                      prepared.setObject(2, java.time.OffsetDateTime.parse("2030-01-01T00:00Z"));
                      prepared.addBatch();
                      prepared.executeBatch();
                    })
                .sql())
        .hasSize(3);
    assertThat(
            mend(
                    app,
                    () -> {
                      plain.addBatch("DELETE FROM s.orders");
                      plain.addBatch("UPDATE s.history SET id = 1");
                      plain.executeBatch();
                    })
                .sql())
        .hasSize(2);
    mend(
        app,
        () ->
            ((PGConnection) app)
                .getCopyAPI()
                .copyIn("COPY s.history FROM STDIN", new StringReader("1\n")));
    mend(
        app,
        () ->
            plain.executeUpdate(
                "INSERT INTO s.history VALUES (1);", Statement.RETURN_GENERATED_KEYS));
  }

  @Test
  void aFailureInATriggerNamesItAndTheObject() throws SQLException {
    db.execute(
        """
        CREATE FUNCTION s.keep() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO s.history VALUES (NEW.id); RETURN NEW; END';
        CREATE CONSTRAINT TRIGGER kept AFTER INSERT ON s.orders DEFERRABLE FOR EACH ROW EXECUTE FUNCTION s.keep();
        GRANT ALL ON s.orders, s.orders_id_seq TO app
        """);
    Connection app = db.connectWrappedAs("app", ON);
    assertThat(why(() -> Sql.execute(app, INSERT)).toString())
        .contains(
            "table s.history, for app inside routine s.keep(), run by trigger kept on s.orders");

    db.execute("ALTER FUNCTION s.keep SECURITY DEFINER; ALTER FUNCTION s.keep OWNER TO clerk");
    app.setAutoCommit(false);
    Explanation atCommit =
        mend(
            app,
            () -> {
              Sql.execute(app, "SET CONSTRAINTS ALL DEFERRED; " + INSERT);
              app.commit();
            });
    assertThat(atCommit.sql()).containsExactly("GRANT INSERT ON TABLE s.history TO clerk");
  }

  @Test
  void ownershipAndRowSecurityAreExplainedAndAnApplicationsOwnErrorIsNot() throws SQLException {
    db.execute(
        "GRANT ALL ON s.history TO app; ALTER TABLE s.history ENABLE ROW LEVEL SECURITY; CREATE POLICY small ON s.history USING (id < 10)");
    Connection app = db.connectWrappedAs("app", ON);

    assertThat(why(() -> Sql.execute(app, "INSERT INTO s.history VALUES (99)")).toString())
        .contains("must pass these policies: small");
    mend(app, () -> Sql.execute(app, "CREATE TABLE s.more ()"));
    mend(app, () -> Sql.execute(app, "ALTER TABLE s.orders ADD n int"));
    assertThatThrownBy(() -> Sql.execute(app, "DO 'BEGIN RAISE insufficient_privilege; END'"))
        .hasNoSuppressedExceptions();
  }

  @Test
  void tenantsWithTheSameNamesAndStatementsAroundAQueryGetTheirOwnSql() throws SQLException {
    db.execute("CREATE TABLE orders (id serial PRIMARY KEY); GRANT CREATE ON SCHEMA public TO app");
    for (String schema : List.of("s", "public")) {
      Connection tenant = db.connectWrappedAs("app", ON, "currentSchema=" + schema);
      tenant.setAutoCommit(false);
      mend(tenant, () -> Sql.execute(tenant, "DELETE FROM orders"));
      tenant.rollback();
    }
    db.execute(
        """
        CREATE TABLE tag (n int); CREATE TABLE stock (n int);
        CREATE FUNCTION label(k int) RETURNS void LANGUAGE sql AS 'SELECT 1; INSERT INTO tag VALUES (k)';
        CREATE FUNCTION stocks() RETURNS SETOF stock STABLE LANGUAGE sql AS 'TABLE stock'
        """);
    Connection app = db.connectWrappedAs("app", ON);
    for (String sql :
        List.of(
            "SELECT label(1)",
            "SELECT * FROM stocks()",
            "SELECT nextval('s.orders_id_seq')",
            "SELECT nextval('public.orders_id_seq')",
            "EXPLAIN (ANALYZE) UPDATE s.orders SET note = ''",
            "CREATE TABLE copied AS SELECT * FROM s.history WITH DATA",
            "DO 'BEGIN INSERT INTO s.history VALUES (1); END'",
            "CREATE TABLE line (id int REFERENCES orders)")) {
      assertThat(mend(app, () -> Sql.execute(app, sql)).sql()).as(sql).hasSize(1);
    }
  }

  @Test
  void withoutASecondConnectionTheErrorSaysSoAndHasTheCommand() throws SQLException {
    db.execute("ALTER ROLE app CONNECTION LIMIT 1");
    Connection app = db.connectWrappedAs("app", ON);
    assertThat(why(() -> Sql.execute(app, INSERT)).sql()).hasSize(2);
    app.setAutoCommit(false);

    assertThatThrownBy(() -> Sql.execute(app, "TABLE s.history"))
        .hasMessageContaining("permission denied")
        .extracting(error -> error.getSuppressed()[0].getMessage())
        .asString()
        .contains("too many connections", "pgintrospect why app", "--sql 'TABLE s.history'");
  }

  @Test
  void aStormOfErrorsTakesOneConnectionAndFewExplanations() throws Exception {
    Set<Explanation> made =
        Collections.synchronizedSet(Collections.newSetFromMap(new java.util.IdentityHashMap<>()));
    List<Callable<Void>> clients = new ArrayList<>();
    for (int client = 0; client < 4; client++) {
      Connection app = db.connectWrappedAs("app", ON);
      app.setAutoCommit(false);
      clients.add(
          () -> {
            for (int i = 0; i < 100; i++) {
              String sql = "DELETE FROM s.orders WHERE id = " + i;
              made.add(why(() -> Sql.execute(app, sql)));
              app.rollback();
            }
            return null;
          });
    }
    ExecutorService threads = Executors.newFixedThreadPool(4);
    for (Future<Void> done : threads.invokeAll(clients)) {
      done.get();
    }
    threads.shutdown();

    assertThat(made).hasSizeLessThanOrEqualTo(2);
    assertThat(
            Sql.number(db.connect(), "SELECT count(*) FROM pg_stat_activity WHERE usename = 'app'"))
        .isLessThanOrEqualTo(5);
    Connection app = db.connectWrappedAs("app", ON);
    long explained =
        IntStream.range(0, 200)
            .mapToObj(
                i ->
                    catchThrowable(() -> Sql.execute(app, "SELECT id AS c" + i + " FROM s.orders")))
            .filter(error -> ExplainedError.find(error).isPresent())
            .count();
    assertThat(explained).isBetween(15L, 50L);
  }
}
