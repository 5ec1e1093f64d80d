package io.github.pgintrospect.driver;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.zaxxer.hikari.HikariDataSource;
import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import io.github.pgintrospect.testkit.UnconnectedSockets;
import java.io.ByteArrayOutputStream;
import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.Socket;
import java.net.SocketAddress;
import java.sql.BatchUpdateException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.PGConnection;

/** With {@code explainErrors}, the application sees what it would see on pgjdbc. */
@PostgresTest
class ExplainWithoutHarmTest {
  private static final String ON = "introspect.explainErrors=true";
  private static final String WIRE = "socketFactory=" + Wire.class.getName();
  private static final String DENIED = "DELETE FROM wages WHERE name = 'O''Hara' AND n > 4711";

  private static Database db;
  private static Connection admin;
  private static int roles;

  /** Each test has its own, since the driver remembers answers for a login. */
  private String role;

  /** Keeps what is sent, and can hold up a new connection or the next request. */
  public static final class Wire extends UnconnectedSockets {
    static final ByteArrayOutputStream SENT = new ByteArrayOutputStream();
    static final AtomicReference<Runnable> BEFORE_CONNECT = new AtomicReference<>();
    static final AtomicReference<Runnable> AFTER_LOGIN = new AtomicReference<>();

    private static void runOnce(AtomicReference<Runnable> hook) {
      Stream.ofNullable(hook.getAndSet(null)).forEach(Runnable::run);
    }

    @Override
    public Socket createSocket() {
      return new Socket() {
        @Override
        public void connect(SocketAddress address, int timeout) throws IOException {
          runOnce(BEFORE_CONNECT);
          super.connect(address, timeout);
        }

        @Override
        public OutputStream getOutputStream() throws IOException {
          return new FilterOutputStream(super.getOutputStream()) {
            @Override
            public void write(byte[] bytes, int offset, int length) throws IOException {
              SENT.write(bytes, offset, length);
              if (new String(bytes, offset, length, UTF_8).contains("BEGIN ISOLATION")) {
                runOnce(AFTER_LOGIN);
              }
              out.write(bytes, offset, length);
            }
          };
        }
      };
    }
  }

  @BeforeAll
  static void create(Database database) throws SQLException {
    db = database;
    admin = db.connect();
    db.execute(
        """
        CREATE TABLE wages (name text, n int); CREATE TABLE notes (t text, d date, n numeric);
        CREATE TABLE stock (n serial); GRANT ALL ON notes TO PUBLIC
        """);
    // A new JVM on a busy machine can need longer than an error waits for a second connection.
    Sql.execute(admin, "CREATE ROLE first LOGIN");
    assertExplained(denial(db.connectWrappedAs("first", ON), DENIED));
  }

  @BeforeEach
  void newRole() throws SQLException {
    role = "app" + ++roles;
    Sql.execute(admin, "CREATE ROLE " + role + " LOGIN");
  }

  private Connection inTransaction(String... more) throws SQLException {
    Connection app =
        db.connectWrappedAs(
            role, Stream.concat(Stream.of(ON), Stream.of(more)).toArray(String[]::new));
    app.setAutoCommit(false);
    return app;
  }

  private static SQLException denial(Connection app, String sql) {
    SQLException error = catchThrowableOfType(SQLException.class, () -> Sql.execute(app, sql));
    assertThat(error.getSQLState()).isEqualTo("42501");
    return error;
  }

  private static void assertExplained(SQLException error) {
    assertThat(ExplainedError.find(error)).as(Arrays.toString(error.getSuppressed())).isPresent();
  }

  private static String line(SQLException error) {
    assertThat(ExplainedError.find(error)).isEmpty();
    assertThat(error.getSuppressed()).hasSize(1);
    assertThat(error.getSuppressed()[0].getStackTrace()).isEmpty();
    return error.getSuppressed()[0].getMessage();
  }

  private long sessions() throws SQLException {
    return Sql.number(admin, "SELECT count(*) FROM pg_stat_activity WHERE usename = ?", role);
  }

  private static void sleep(long millis) {
    try {
      Thread.sleep(millis);
    } catch (InterruptedException e) {
      throw new AssertionError(e);
    }
  }

  @Test
  void theSecondConnectionHasGoneWhenTheErrorArrives() throws SQLException {
    assertExplained(denial(inTransaction(), DENIED));
    assertThat(sessions()).isOne();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theLastSlotIsLeftToTheApplication(boolean ofDatabase) throws SQLException {
    Connection app = inTransaction();
    String limited = ofDatabase ? "ALTER DATABASE " + db.name() : "ALTER ROLE " + role;
    String taken = "SELECT count(*) FROM pg_stat_activity WHERE datname = ? AND usename <> ''";
    long used = ofDatabase ? Sql.number(admin, taken, db.name()) : 1;
    Sql.execute(admin, limited + " CONNECTION LIMIT " + (used + 1));
    try {
      assertThat(line(denial(app, DENIED))).contains("would take the last free slot");
      assertThat(db.connectAs(role).isValid(0)).isTrue();
    } finally {
      Sql.execute(admin, limited + " CONNECTION LIMIT -1");
    }
  }

  @Test
  void aConnectThatMeetsTheSecondConnectionGetsItsSlot() throws Exception {
    Sql.execute(admin, "ALTER ROLE " + role + " CONNECTION LIMIT 2");
    Connection app = inTransaction(WIRE);
    FutureTask<Connection> second = new FutureTask<>(this::inTransaction);
    Thread other = new Thread(second);
    Wire.AFTER_LOGIN.set(
        () -> {
          other.start();
          while (other.isAlive() && other.getState() != Thread.State.TIMED_WAITING) {
            sleep(5);
          }
        });
    denial(app, DENIED);

    assertThat(second.get().isValid(0)).isTrue();
    assertThat(catchThrowableOfType(SQLException.class, this::inTransaction).getSQLState())
        .isEqualTo("53300");
  }

  @Test
  void aPoolThatHasRunDryHasNobodyLeftInItsQueue() throws Exception {
    Properties settings = new Properties();
    settings.setProperty("introspect.explainErrors", "true");
    try (HikariDataSource pool = new HikariDataSource()) {
      pool.setJdbcUrl(db.url() + "?user=" + role);
      pool.setMaximumPoolSize(1);
      pool.setAutoCommit(false);
      try (Connection app = new IntrospectingDataSource(pool, settings).getConnection()) {
        assertThat(line(denial(app, DENIED))).contains("no answer came within 2000 ms");
        for (int i = 0; pool.getHikariPoolMXBean().getThreadsAwaitingConnection() > 0; i++) {
          assertThat(i).isLessThan(500);
          sleep(10);
        }
      }
    }
  }

  @Test
  void aLoginThatHangsStopsNeitherOtherExplanationsNorLaterOnes() throws Exception {
    Connection app = inTransaction(WIRE);
    Connection elsewhere = inTransaction();
    Sql.execute(admin, "CREATE ROLE other LOGIN");
    Connection other = db.connectWrappedAs("other", ON);
    other.setAutoCommit(false);
    CompletableFuture<Void> hung = new CompletableFuture<>();
    CompletableFuture<Void> released = new CompletableFuture<>();
    Wire.BEFORE_CONNECT.set(
        () -> {
          hung.complete(null);
          released.join();
        });
    try {
      CompletableFuture<SQLException> stuck =
          CompletableFuture.supplyAsync(() -> denial(app, DENIED));
      hung.get();
      assertExplained(denial(other, DENIED));

      assertThat(line(stuck.get()))
          .isEqualTo(
              "Not explained, because no answer came within 2000 ms. For the answer, run:"
                  + " pgintrospect why %s -h 127.0.0.1 -p %d -d %s -U %s"
                      .formatted(role, db.server().port(), db.name(), role)
                  + " --sql 'DELETE FROM wages WHERE name = $1 AND n > 1'");
      assertExplained(denial(elsewhere, "TABLE stock"));
    } finally {
      released.complete(null);
    }
  }

  @ParameterizedTest
  @CsvSource({"statement, true", "prepared, false", "batch, false", "prepared batch, true"})
  void theServersReasonForEndingASessionReachesTheApplication(String call, boolean autoCommit)
      throws SQLException {
    List<List<Object>> seen = new ArrayList<>();
    for (Connection app : List.of(db.connectAs(role), db.connectWrappedAs(role, ON))) {
      app.setAutoCommit(autoCommit);
      app.setSchema("public");
      String sql = "DELETE FROM notes";
      Statement plain = app.createStatement();
      PreparedStatement prepared = app.prepareStatement(sql);
      plain.addBatch(sql);
      prepared.addBatch();
      prepared.addBatch();
      int pid = app.unwrap(PGConnection.class).getBackendPID();
      Sql.text(admin, "SELECT pg_terminate_backend(?)", pid);
      while (Sql.number(admin, "SELECT count(*) FROM pg_stat_activity WHERE pid = ?", pid) > 0) {
        sleep(5);
      }
      Throwable thrown =
          catchThrowable(
              switch (call) {
                case "statement" -> () -> plain.execute(sql);
                case "prepared" -> prepared::execute;
                case "batch" -> plain::executeBatch;
                default -> prepared::executeBatch;
              });
      if (thrown instanceof AssertionError && !app.getClass().getName().contains("pgintrospect")) {
        // With -ea, older releases of pgjdbc trip over an assertion of their own in such a batch.
        continue;
      }
      SQLException error = (SQLException) thrown;
      assertThat(error instanceof BatchUpdateException).isEqualTo(call.contains("batch"));
      seen.add(
          List.of(
              error.getClass(),
              error.getSQLState(),
              error instanceof BatchUpdateException batch
                  ? Arrays.toString(batch.getUpdateCounts())
                  : error.getMessage(),
              catchThrowableOfType(SQLException.class, () -> plain.execute(sql)).getSQLState()));
    }
    assertThat(seen.get(seen.size() - 1)).isEqualTo(seen.get(0)).contains("57P01");
  }

  @ParameterizedTest
  @CsvSource({"true, never", "false, never", "false, always"})
  void ourQueriesNeitherMeetNorChangeTheConnectionsLimits(boolean autoCommit, String autosave)
      throws SQLException {
    Connection app =
        inTransaction(
            "autosave=" + autosave,
            "maxResultBuffer=300",
            "defaultRowFetchSize=1",
            "options=-c lock_timeout=1 -c statement_timeout=900 -c quote_all_identifiers=on"
                + " -c client_min_messages=error -c work_mem=64kB -c array_nulls=off");
    app.setAutoCommit(autoCommit);
    app.setNetworkTimeout(Runnable::run, 950);
    assertExplained(denial(app, DENIED));
    if (!autoCommit) {
      app.rollback();
    }

    assertThat(app.getNetworkTimeout()).isEqualTo(950);
    assertThat(Sql.text(app, "SHOW statement_timeout")).isEqualTo("900ms");
    assertThat(Sql.text(app, "SELECT repeat('x', 280)")).hasSize(280);
    assertThatThrownBy(() -> Sql.text(app, "SELECT repeat('x', 301)"))
        .hasMessageContaining("maxResultBuffer");
  }

  @Test
  void waitingForALockDoesNotBreakAConnectionWithAShortNetworkTimeout() throws SQLException {
    Connection app = db.connectWrappedAs(role, ON);
    Statement batch = app.createStatement();
    batch.addBatch(DENIED);
    batch.addBatch("DELETE FROM stock");
    app.setNetworkTimeout(Runnable::run, 400);
    try (Connection migration = db.connect()) {
      Sql.execute(migration, "BEGIN; LOCK stock");
      SQLException error = catchThrowableOfType(SQLException.class, batch::executeBatch);

      assertThat(error.getSQLState()).isEqualTo("42501");
      assertThat(error.getSuppressed()).hasSize(1);
      assertThat(app.isClosed()).isFalse();
      Sql.execute(migration, "ROLLBACK");
    }
  }

  @Test
  void aTransactionIsNotIdleWhileItWaitsForUs() throws SQLException {
    Connection app = inTransaction(WIRE);
    Sql.execute(app, "SELECT 1");
    Sql.execute(app, "SET idle_in_transaction_session_timeout = 600");
    app.commit();
    Wire.BEFORE_CONNECT.set(() -> sleep(700));

    assertThat(denial(app, DENIED).getSuppressed()).hasSize(1);
    assertThat(
            catchThrowableOfType(SQLException.class, () -> Sql.execute(app, "SELECT 1"))
                .getSQLState())
        .isEqualTo("25P02");
    app.rollback();
    assertThat(app.isValid(0)).isTrue();
  }

  @Test
  void aTransactionWithATimeoutWaitsForATenthOfIt() throws SQLException {
    boolean limited = db.major() >= 17;
    Connection app = inTransaction(WIRE, "options=" + (limited ? "-c transaction_timeout=1s" : ""));
    app.setSavepoint();
    Wire.BEFORE_CONNECT.set(() -> LockSupport.parkNanos(300_000_000));
    SQLException error = denial(app, DENIED);

    if (limited) {
      assertThat(line(error)).contains("no answer came within 100 ms");
    } else {
      assertExplained(error);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theConstantsOfSeveralStatementsAreNotSentAgain(boolean batch) throws SQLException {
    Connection app = inTransaction(WIRE);
    List<String> entries =
        List.of(
            "INSERT INTO notes VALUES ('secret1', DATE '1987-06-05', 7654321.5) /* secret2 */",
            "UPDATE notes SET t = E'secret\\x33' || $q$secret4$q$ WHERE t LIKE'secret5'",
            "DO $$BEGIN DELETE FROM notes WHERE t = 'secret6'; END$$",
            "INSERT INTO wages SELECT 'secret7', max(n) FROM notes GROUP BY 1, t",
            "INSERT INTO notes (n) VALUES (nextval('stock_n_seq') + 7654322)");
    Statement statement = app.createStatement();
    for (String entry : entries) {
      statement.addBatch(entry);
    }
    Wire.BEFORE_CONNECT.set(Wire.SENT::reset);
    SQLException error =
        catchThrowableOfType(
            SQLException.class,
            batch ? statement::executeBatch : () -> statement.execute(String.join(";", entries)));

    assertExplained(error);
    assertThat(Wire.SENT.toString(UTF_8))
        .contains("INSERT INTO wages")
        .doesNotContain("secret", "1987", "765432");
    assertThat(ExplainedError.find(error).orElseThrow().sql())
        .containsExactlyInAnyOrder(
            "GRANT INSERT ON TABLE public.wages TO " + role,
            "GRANT USAGE ON SEQUENCE public.stock_n_seq TO " + role);
  }

  @Test
  void theDeniedEntryOfALongBatchIsFound() throws SQLException {
    Statement batch = inTransaction().createStatement();
    for (int i = 0; i < 25; i++) {
      batch.addBatch("DELETE FROM notes AS n" + i);
    }
    batch.addBatch("DELETE FROM stock");
    SQLException error = catchThrowableOfType(SQLException.class, batch::executeBatch);

    assertExplained(error);
    assertThat(ExplainedError.find(error).orElseThrow().sql())
        .isEqualTo(Introspector.of(admin).access().why(role, "DELETE FROM stock").sql());
  }
}
