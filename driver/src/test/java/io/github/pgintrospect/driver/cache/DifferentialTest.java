package io.github.pgintrospect.driver.cache;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.driver.ExplainedError;
import io.github.pgintrospect.driver.cache.Side.Route;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.sql.BatchUpdateException;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Properties;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.TransactionState;

/**
 * A plain and a wrapped connection do the same random work, each in a schema of its own. The
 * wrapped one is also asked questions, between the steps and from a second thread during them. The
 * application must not be able to tell. {@code -Ddifferential.seed} chooses another run.
 */
@PostgresTest
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class DifferentialTest {
  record Mode(String protocol, String autosave, String isolation) {}

  private interface Step {
    Object on(Connection connection, String schema) throws SQLException;
  }

  private interface Metadata {
    ResultSet of(DatabaseMetaData metadata, String schema) throws SQLException;
  }

  private interface Question {
    Object ask(Introspector pg) throws SQLException;
  }

  private static final List<String> SQL =
      List.of(
          "INSERT INTO item DEFAULT VALUES RETURNING id",
          "INSERT INTO item DEFAULT VALUES RETURNING id",
          "INSERT INTO item (id) VALUES (1)",
          "DELETE FROM item WHERE id % 5 = 0",
          "SELECT * FROM item ORDER BY id",
          "SELECT 1/0",
          "SELECT current_user, lastval(), current_setting('lock_timeout')",
          // A predicate lock on a sequence may stay, since nextval does not heed it.
          """
          SELECT mode FROM pg_locks WHERE pid = pg_backend_pid() AND (relation = 'item'::regclass
            OR relation = 'item_id_seq'::regclass AND mode <> 'SIReadLock') ORDER BY 1
          """,
          "SAVEPOINT s",
          "ROLLBACK TO s",
          "RELEASE s",
          "BEGIN",
          "COMMIT",
          "SET LOCAL lock_timeout = '9s'",
          "SET LOCAL ROLE clerk",
          "SELECT set_config('role', 'none', false)",
          "GRANT SELECT ON item TO clerk",
          "REVOKE SELECT ON item FROM clerk",
          "ALTER TABLE item ADD extra text",
          "ALTER TABLE item DROP extra",
          "DEALLOCATE ALL");

  private static final List<Metadata> METADATA =
      List.of(
          (m, schema) -> m.getColumns(null, schema, "item", null),
          (m, schema) -> m.getTablePrivileges(null, schema, "item"),
          (m, schema) -> m.getPrimaryKeys(null, schema, "item"),
          (m, schema) -> m.getFunctions("elsewhere", schema, "%"));

  private static final List<Question> CACHED =
      List.of(
          pg -> pg.privileges().onTable("item").granted(),
          pg -> pg.privileges().forRole("clerk").onTable("item").granted(),
          pg -> pg.privileges().onTable("missing").granted(),
          pg -> pg.session().currentUser(),
          pg -> pg.tables().columns("item"));

  private static final List<Question> LIVE =
      List.of(
          pg -> pg.sequences().position("item_id_seq"),
          pg -> pg.sequences().position("scratch"),
          pg -> pg.storage().size("scratch"),
          pg -> pg.sequences().checkAgainstData(pg.sequences().get("item_id_seq")),
          pg -> pg.transactions().currentId(),
          pg -> pg.fresh().privileges().onTable("a b").granted());

  private final ExecutorService secondThread = Executors.newSingleThreadExecutor();
  private final AtomicInteger explained = new AtomicInteger();
  private int logins;
  private Shop shop;
  private Connection admin;

  @BeforeAll
  void open(Database db) throws SQLException {
    shop = new Shop(db);
    admin = shop.connect();
  }

  @AfterAll
  void close() {
    secondThread.shutdownNow();
  }

  static Stream<Mode> modes() {
    List<Mode> modes = new ArrayList<>();
    for (String protocol :
        List.of("simple", "extendedForPrepared", "extended", "extendedCacheEverything")) {
      for (String autosave : List.of("never", "conservative", "always")) {
        for (String isolation : List.of("read committed", "repeatable read", "serializable")) {
          modes.add(new Mode(protocol, autosave, isolation));
        }
      }
    }
    return modes.stream();
  }

  @ParameterizedTest
  @MethodSource("modes")
  void theApplicationCannotTell(Mode mode, Database db) throws Exception {
    compare(mode, db, 25, false, "");
  }

  @Tag("long")
  @ParameterizedTest
  @MethodSource("modes")
  void norInALongRunWithSnapshots(Mode mode, Database db) throws Exception {
    compare(mode, db, Integer.getInteger("differential.steps", 1500), true, "");
  }

  /** Each protocol twice, and each other choice at least once. */
  static Stream<Mode> someModes() {
    return IntStream.range(0, 8).mapToObj(i -> modes().toList().get(5 * i));
  }

  @ParameterizedTest
  @MethodSource("someModes")
  void norWhileItIsRecorded(Mode mode, Database db, @TempDir Path folder) throws Exception {
    compareRecorded(mode, db, 25, folder);
  }

  @Tag("long")
  @ParameterizedTest
  @MethodSource("modes")
  void norInALongRunThatIsRecorded(Mode mode, Database db, @TempDir Path folder) throws Exception {
    compareRecorded(mode, db, Integer.getInteger("differential.steps", 1500), folder);
  }

  private void compareRecorded(Mode mode, Database db, int steps, Path folder) throws Exception {
    Path file = folder.resolve("needs.jsonl");
    compare(mode, db, steps, steps > 100, file.toString());
    assertThat(file).content().contains("\"login\"").doesNotContain("looked up");
  }

  static Stream<Arguments> explainedModes() {
    return Stream.of(
        Arguments.of(Route.DIRECT, new Mode("simple", "always", "serializable")),
        Arguments.of(Route.BENEATH_A_POOL, new Mode("extended", "never", "read committed")),
        Arguments.of(Route.ABOVE_A_POOL, new Mode("extended", "never", "repeatable read")),
        Arguments.of(Route.XA, new Mode("extendedForPrepared", "conservative", "read committed")));
  }

  @ParameterizedTest
  @MethodSource("explainedModes")
  void norWhileItsErrorsAreExplained(Route route, Mode mode, Database db) throws Exception {
    compareExplained(route, mode, db, 60);
  }

  static Stream<Arguments> allExplainedModes() {
    String only = System.getProperty("differential.route");
    return (only == null ? Stream.of(Route.values()) : Stream.of(Route.valueOf(only)))
        .flatMap(route -> modes().map(m -> Arguments.of(route, m)));
  }

  @Tag("long")
  @ParameterizedTest
  @MethodSource("allExplainedModes")
  void norInALongRunWithExplainedErrors(Route route, Mode mode, Database db) throws Exception {
    compareExplained(route, mode, db, Integer.getInteger("differential.steps", 300));
  }

  private void compareExplained(Route route, Mode mode, Database db, int steps) throws Exception {
    Properties settings = new Properties();
    settings.setProperty("introspect.explainErrors", "true");
    settings.setProperty("introspect.cacheMetadata", "true");
    // Explanations are rationed for each login.
    String login = "login" + ++logins;
    Sql.execute(admin, "CREATE ROLE " + login + " LOGIN SUPERUSER");
    explained.set(0);
    try (Side plain = Side.open(route, prepare(db, mode, "side_a", login), new Properties());
        Side wrapped = Side.open(route, prepare(db, mode, "side_b", login), settings)) {
      compare(mode, plain, wrapped, steps, false, true);
    }
    assertSameRows();
    assertThat(explained).hasPositiveValue();
  }

  private void compare(Mode mode, Database db, int steps, boolean snapshots, String recording)
      throws Exception {
    try (Side plain = new Side(connect(db, mode, "side_a"));
        Side wrapped = new Side(shop.wrap(connect(db, mode, "side_b"), recording))) {
      compare(mode, plain, wrapped, steps, snapshots, false);
    }
    assertSameRows();
  }

  private void compare(Mode mode, Side a, Side b, int steps, boolean snapshots, boolean denials)
      throws Exception {
    Random random = new Random(Long.getLong("differential.seed", 1) + mode.toString().hashCode());
    List<String> history = new ArrayList<>();
    for (int i = 0; i < steps; i++) {
      // A pool closes a connection after some errors.
      if (a.connection.isClosed() || (denials && random.nextInt(8) == 0)) {
        boolean commit = random.nextBoolean();
        history.add("next " + commit);
        assertThat(outcome(() -> b.next(commit)))
            .as("%s", history)
            .isEqualTo(outcome(() -> a.next(commit)));
      }
      Connection plain = a.connection;
      Connection wrapped = b.connection;
      Introspector pg = Introspector.of(wrapped);
      Step step =
          denials && random.nextInt(4) == 0
              ? pickDenial(random, history)
              : pickStep(random, state(plain), history);
      Question meanwhile =
          snapshots && random.nextInt(100) == 0
              ? api -> api.access().snapshot()
              : pick(random, random.nextBoolean() ? CACHED : LIVE);
      boolean swapThreads = random.nextBoolean();
      Callable<String> work = () -> outcome(() -> step.on(wrapped, "side_b"));
      Callable<String> question = () -> outcome(() -> meanwhile.ask(pg));
      Future<String> other = secondThread.submit(swapThreads ? work : question);
      String own = (swapThreads ? question : work).call();
      String others = other.get();
      assertThat(swapThreads ? others : own)
          .as("%s", history)
          .isEqualTo(outcome(() -> step.on(plain, "side_a")));

      Question cached = pick(random, CACHED);
      assertThat(wrapped.isClosed()).as("%s", history).isEqualTo(plain.isClosed());
      if (!plain.isClosed()) {
        assertThat(outcome(() -> cached.ask(pg)))
            .as("%s", history)
            .isEqualTo(outcome(() -> cached.ask(pg.fresh())));
        assertThat(state(wrapped)).as("%s", history).isEqualTo(state(plain));
      }
    }
  }

  private void assertSameRows() throws SQLException {
    assertThat(Sql.rows(admin, "SELECT * FROM side_b.item ORDER BY id"))
        .isEqualTo(Sql.rows(admin, "SELECT * FROM side_a.item ORDER BY id"));
  }

  /** Makes a side's schema, and returns its URL. */
  private String prepare(Database db, Mode mode, String schema, String login) throws SQLException {
    Sql.execute(
        admin,
        """
        DROP SCHEMA IF EXISTS @ CASCADE; CREATE SCHEMA @; CREATE TABLE @.item (id serial PRIMARY KEY);
        GRANT USAGE ON SCHEMA @ TO clerk; GRANT USAGE ON @.item_id_seq TO clerk
        """
            .replace("@", schema));
    String options = "-c default_transaction_isolation=" + mode.isolation().replace(" ", "\\ ");
    return String.join(
        "&",
        db.url() + "?user=" + login,
        "currentSchema=" + schema,
        "preferQueryMode=" + mode.protocol(),
        "autosave=" + mode.autosave(),
        "prepareThreshold=2",
        "options=" + URLEncoder.encode(options, StandardCharsets.UTF_8));
  }

  private Connection connect(Database db, Mode mode, String schema) throws SQLException {
    Connection connection = DriverManager.getConnection(prepare(db, mode, schema, "postgres"));
    Sql.execute(connection, "CREATE TEMP SEQUENCE scratch");
    connection.setAutoCommit(false);
    return connection;
  }

  /** A denied statement or batch, and all that its error tells the application. */
  private Step pickDenial(Random random, List<String> history) {
    String sql = pick(random, List.of("DELETE FROM item", "UPDATE item SET id = 7 WHERE id = 0"));
    String role = pick(random, List.of("SET ROLE clerk", "SET LOCAL ROLE clerk"));
    boolean batch = random.nextBoolean();
    history.add(role + (batch ? ", a batch with " : ", ") + sql);
    return (connection, schema) -> {
      try (Statement statement = connection.createStatement()) {
        statement.execute(role);
        if (!batch) {
          return statement.executeUpdate(sql);
        }
        statement.addBatch("SET LOCAL lock_timeout = '8s'");
        statement.addBatch(sql);
        return Arrays.toString(statement.executeBatch());
      } catch (SQLException e) {
        ExplainedError.find(e).ifPresent(why -> explained.incrementAndGet());
        return Arrays.asList(
            e.toString(),
            e.getSQLState(),
            e instanceof BatchUpdateException all ? Arrays.toString(all.getUpdateCounts()) : "");
      }
    };
  }

  private Step pickStep(Random random, TransactionState state, List<String> history) {
    int choice = random.nextInt(state == TransactionState.FAILED ? 4 : 20);
    int which = random.nextInt(SQL.size());
    history.add(choice < 9 ? choice + "/" + which : SQL.get(which));
    if (history.size() > 40) {
      history.remove(0);
    }
    return (connection, schema) -> {
      switch (choice) {
        case 0 -> connection.rollback();
        case 1, 4 -> connection.commit();
        case 2 -> Sql.execute(connection, which % 2 == 0 ? "ROLLBACK TO s" : "ROLLBACK");
        case 5 -> connection.setAutoCommit(which % 3 == 0);
        case 6 -> connection.setReadOnly(which % 7 == 0);
        case 7 -> {
          Sql.execute(connection, "PREPARE TRANSACTION 'first phase'");
          Sql.execute(admin, "COMMIT PREPARED 'first phase'");
        }
        case 3, 8 -> {
          return Sql.rows(METADATA.get(which % 4).of(connection.getMetaData(), schema));
        }
        default -> {
          try (PreparedStatement statement = connection.prepareStatement(SQL.get(which))) {
            return statement.execute()
                ? Sql.rows(statement.getResultSet())
                : statement.getUpdateCount();
          }
        }
      }
      return "done";
    };
  }

  private static <T> T pick(Random random, List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private static TransactionState state(Connection connection) throws SQLException {
    return connection.unwrap(BaseConnection.class).getTransactionState();
  }

  private static String outcome(Callable<Object> work) throws Exception {
    try {
      return work.call().toString().replaceAll("side_[ab]", "side");
    } catch (SQLException e) {
      return e.getSQLState();
    }
  }
}
