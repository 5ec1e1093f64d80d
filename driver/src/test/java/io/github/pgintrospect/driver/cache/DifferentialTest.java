package io.github.pgintrospect.driver.cache;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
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

  static Stream<Mode> recordedModes() {
    return Stream.of(
        new Mode("extended", "never", "repeatable read"),
        new Mode("simple", "always", "serializable"),
        new Mode("extendedCacheEverything", "conservative", "read committed"));
  }

  @ParameterizedTest
  @MethodSource("recordedModes")
  void norWhileItIsRecorded(Mode mode, Database db, @TempDir Path folder) throws Exception {
    Path file = folder.resolve("needs.jsonl");
    compare(mode, db, Integer.getInteger("differential.steps", 40), false, file.toString());
    assertThat(file).content().contains("item").doesNotContain("could not be looked up");
  }

  private void compare(Mode mode, Database db, int steps, boolean snapshots, String recording)
      throws Exception {
    Random random = new Random(Long.getLong("differential.seed", 1) + mode.toString().hashCode());
    List<String> history = new ArrayList<>();
    try (Connection plain = connect(db, mode, "side_a");
        Connection wrapped = shop.wrap(connect(db, mode, "side_b"), recording)) {
      Introspector pg = Introspector.of(wrapped);
      for (int i = 0; i < steps; i++) {
        Step step = pickStep(random, state(plain), history);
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
        assertThat(outcome(() -> cached.ask(pg)))
            .as("%s", history)
            .isEqualTo(outcome(() -> cached.ask(pg.fresh())));
        assertThat(state(wrapped)).as("%s", history).isEqualTo(state(plain));
      }
    }
    assertThat(Sql.rows(admin, "SELECT * FROM side_b.item ORDER BY id"))
        .isEqualTo(Sql.rows(admin, "SELECT * FROM side_a.item ORDER BY id"));
  }

  private Connection connect(Database db, Mode mode, String schema) throws SQLException {
    Sql.execute(
        admin,
        """
        DROP SCHEMA IF EXISTS @ CASCADE; CREATE SCHEMA @; CREATE TABLE @.item (id serial PRIMARY KEY);
        GRANT USAGE ON SCHEMA @ TO clerk; GRANT USAGE ON @.item_id_seq TO clerk
        """
            .replace("@", schema));
    Connection connection =
        db.connectAs(
            "postgres",
            "currentSchema=" + schema,
            "preferQueryMode=" + mode.protocol(),
            "autosave=" + mode.autosave(),
            "prepareThreshold=2",
            "options=-c default_transaction_isolation=" + mode.isolation().replace(" ", "\\ "));
    Sql.execute(connection, "CREATE TEMP SEQUENCE scratch");
    connection.setAutoCommit(false);
    return connection;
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

  private static TransactionState state(Connection connection) {
    return ((BaseConnection) connection).getTransactionState();
  }

  private static String outcome(Callable<Object> work) throws Exception {
    try {
      return work.call().toString().replaceAll("side_[ab]", "side");
    } catch (SQLException e) {
      return e.getSQLState();
    }
  }
}
