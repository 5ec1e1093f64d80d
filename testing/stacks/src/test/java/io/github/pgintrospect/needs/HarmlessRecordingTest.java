package io.github.pgintrospect.needs;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.needs.Needs;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresExtension;
import io.github.pgintrospect.testkit.Sql;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.PGConnection;

/** With recording on, the application cannot tell the driver from pgjdbc. */
@ExtendWith(PostgresExtension.class)
class HarmlessRecordingTest {
  private static final String SETTINGS =
      "SELECT name, setting FROM pg_settings WHERE name ~ '^debug_p|min_messages' ORDER BY 1";

  private static final List<String> STEPS =
      List.of(
          """
        SELECT chat() | SELECT name FROM pg_settings WHERE source = 'session' AND name <> 'application_name'
        | SHOW client_min_messages | SELECT current_setting('debug_print_parse'), chat() | CALL in_steps()
        | VACUUM till | SELECT chat() / 0 | SET client_min_messages = error | SELECT chat() + 1 | RESET ALL
        | BEGIN | SELECT chat() | SAVEPOINT s | SELECT chat() / 0 | SELECT chat() | ROLLBACK TO s
        | SELECT polite() | COMMIT | SELECT chat() | BEGIN | SELECT polite() | COMMIT
        | SELECT hush() | SELECT chat() | RESET ALL | BEGIN | SELECT hush() + 1 | SELECT chat() | ROLLBACK
        | SET ROLE teller; SELECT chat() | RESET ROLE | SELECT chat(); BEGIN; SAVEPOINT s; SELECT 1 / 0
        | ROLLBACK TO s | END | DO 'BEGIN SET ROLE teller; END' | SELECT chat() | DISCARD ALL
        """
              .split("\\|", -1));

  private static Database db;
  @TempDir private Path folder;

  @BeforeAll
  static void create(Database shared) throws SQLException {
    db = shared;
    db.execute(
        """
        CREATE ROLE teller LOGIN; GRANT ALL ON SCHEMA public TO teller; SET ROLE teller;
        CREATE TABLE till (n int, note text);
        CREATE FUNCTION chat() RETURNS int LANGUAGE plpgsql AS $$BEGIN EXECUTE 'SELECT FROM till';
          RAISE DEBUG 'd'; RAISE LOG 'l'; RAISE INFO 'i'; RAISE NOTICE 'n'; RAISE WARNING 'w'; RETURN 1; END$$;
        CREATE FUNCTION hush() RETURNS int LANGUAGE plpgsql AS
          'BEGIN SET client_min_messages = error; RETURN chat(); END';
        CREATE FUNCTION polite() RETURNS int LANGUAGE plpgsql AS $$
          DECLARE was text = current_setting('client_min_messages');
          BEGIN PERFORM set_config('client_min_messages', 'error', false);
                PERFORM set_config('client_min_messages', was, false); RETURN 1; END$$;
        CREATE PROCEDURE in_steps() LANGUAGE plpgsql AS 'BEGIN PERFORM chat(); COMMIT; PERFORM chat(); END';
        """);
  }

  private Path file() {
    return folder.resolve("needs.jsonl");
  }

  private Connection recorded(Database where, String role, String... more) throws SQLException {
    return where.connectWrappedAs(
        role,
        Stream.concat(Stream.of("introspect.record=" + file()), Stream.of(more))
            .toArray(String[]::new));
  }

  /** Its rows, its notices and its error. */
  private static List<Object> outcome(Connection connection, String sql) throws SQLException {
    List<Object> seen = new ArrayList<>();
    try (Statement statement = connection.createStatement()) {
      try {
        seen.add(statement.execute(sql) ? Sql.rows(statement.getResultSet()) : "done");
      } catch (SQLException e) {
        seen.add(e.getSQLState());
      }
      for (SQLWarning next = statement.getWarnings(); next != null; next = next.getNextWarning()) {
        seen.add(next.getMessage());
      }
    }
    return seen;
  }

  @ParameterizedTest
  @CsvSource({
    "teller, preferQueryMode=extended",
    "teller, preferQueryMode=simple",
    "postgres, autosave=always",
    "teller, options=-c client_min_messages=warning",
    "teller, maxResultBuffer=2000"
  })
  void settingsNoticesAndErrorsAreThoseOfPgjdbc(String role, String property) throws Exception {
    try (Connection plain = db.connectAs(role, property);
        Connection app = recorded(db, role, property)) {
      for (String step : STEPS) {
        assertThat(outcome(app, step)).as(step).isEqualTo(outcome(plain, step));
        // A superuser's log stays quiet until the role is back that may change it.
        if (!role.equals("postgres") || !step.matches("(?s) (DO .*|SELECT chat\\(\\) )")) {
          assertThat(outcome(app, SETTINGS)).as(step).isEqualTo(outcome(plain, SETTINGS));
        }
      }
      assertThat((Throwable) app.getWarnings()).isNull();
    }
    assertThat(file()).content().contains("\"till\"").doesNotContain("looked up");
  }

  @Tag("long")
  @ParameterizedTest
  @ValueSource(strings = {"simple", "extendedForPrepared", "extended", "extendedCacheEverything"})
  void andSoTheyAreInAnyOrder(String mode) throws Exception {
    Random random = new Random(mode.hashCode());
    // A level that was set to its default value is put back as the default.
    List<String> steps = STEPS.stream().filter(step -> !step.contains("source")).toList();
    for (String autosave : List.of("never", "conservative", "always")) {
      String[] properties = {
        "preferQueryMode=" + mode, "autosave=" + autosave, "prepareThreshold=2"
      };
      List<String> history = new ArrayList<>();
      try (Connection plain = db.connectAs("teller", properties);
          Connection app = recorded(db, "teller", properties)) {
        for (int i = 0; i < 400; i++) {
          String step = random.nextInt(8) == 0 ? SETTINGS : steps.get(random.nextInt(steps.size()));
          history.add(step.strip());
          assertThat(outcome(app, step))
              .as("%s", history.subList(Math.max(0, i - 12), i + 1))
              .isEqualTo(outcome(plain, step));
        }
      }
    }
    assertThat(file()).content().contains("\"till\"").doesNotContain("looked up");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SET LOCAL client_min_messages = error",
        "RESET ALL",
        "SET LOCAL work_mem = '5MB'",
        "LOCK till IN ROW SHARE MODE",
        "SET CONSTRAINTS ALL DEFERRED"
      })
  void aTransactionGetsItsSnapshotFromItsFirstQuery(String first) throws Exception {
    try (Connection app = recorded(db, "teller");
        Connection other = db.connect()) {
      app.setAutoCommit(false);
      Sql.execute(app, first);
      Sql.execute(app, "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ");
      Sql.execute(other, "INSERT INTO till VALUES (1)");
      assertThat(Sql.text(app, "SELECT count(*) FROM till"))
          .isEqualTo(Sql.text(other, "SELECT count(*) FROM till"));
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  @Timeout(value = 30, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void closingEndsTheWaitOfAnotherThread(boolean listens) throws Exception {
    Connection app = recorded(db, "teller");
    app.setAutoCommit(listens);
    Statement statement = app.createStatement();
    statement.setFetchSize(1);
    ResultSet rows =
        statement.executeQuery(
            "SELECT pg_sleep(n) FROM unnest(ARRAY[0, %d]) n".formatted(listens ? 0 : 90));
    CompletableFuture<Object> ended = new CompletableFuture<>();
    Thread waiter =
        new Thread(
            () -> {
              try {
                ended.complete(
                    listens ? app.unwrap(PGConnection.class).getNotifications(0) : Sql.rows(rows));
              } catch (SQLException e) {
                ended.complete(e);
              }
            });
    waiter.start();
    while (Stream.of(waiter.getStackTrace()).noneMatch(at -> at.getMethodName().equals("pump"))) {
      Thread.sleep(5);
    }
    app.close();
    assertThat(ended.get(20, TimeUnit.SECONDS)).isInstanceOf(SQLException.class);
  }

  @ParameterizedTest
  @ValueSource(strings = {"EUC_JP", "SQL_ASCII"})
  void theEncodingMakesNoDifference(String encoding) throws Exception {
    // In a tree this is one long word, which the server cuts wherever its line ends.
    String word = "\u5728\u5eab".repeat(60);
    try (Database other = db.server().createDatabase("TEMPLATE template0 ENCODING " + encoding)) {
      other.execute(
          """
          CREATE TABLE \u5728\u5eab (n int); CREATE TABLE log (n int);
          CREATE FUNCTION note() RETURNS void LANGUAGE sql AS 'INSERT INTO log VALUES (1)'
          """);
      Connection app = recorded(other, "postgres");
      for (String shift : List.of("", "x", "xx")) {
        Sql.execute(app, "DO 'DECLARE t text = $$" + shift + word + "$$; BEGIN END'");
      }
      Sql.execute(app, "SELECT note() FROM \u5728\u5eab");
      assertThat(Proof.granted(Needs.read(file()))).contains("INSERT public.log").hasSize(2);
    }
  }

  @Test
  void aTimeoutAndALimitOnRowsWorkAsEver() throws Exception {
    try (Connection app = recorded(db, "teller");
        PreparedStatement slow =
            app.prepareStatement("SELECT chat(), pg_sleep(?) FROM generate_series(1, 9)")) {
      slow.setMaxRows(2);
      slow.setInt(1, 0);
      assertThat(Sql.rows(slow.executeQuery())).hasSize(2);
      Sql.execute(app, "SET statement_timeout = 50");
      assertThat(outcome(app, "SELECT pg_sleep(60)")).containsExactly("57014");
      assertThat(Sql.text(app, "SHOW debug_print_parse")).isEqualTo("off");
    }
  }

  @Test
  void largeStatementsFitInASmallHeap() throws Exception {
    assertThat(inSmallHeap(0)).isEqualTo("done");
    assertThat(Proof.granted(Needs.read(file())))
        .contains("INSERT public.till", "UPDATE public.till", "SELECT public.till");
  }

  @Test
  @Tag("long")
  void soDoManyWithDifferentConstantsAndForms() throws Exception {
    assertThat(inSmallHeap(80_000)).isEqualTo("done");
  }

  private String inSmallHeap(int statements) throws Exception {
    Process fork =
        Fork.start(Bulk.class, "-Xmx160m", db.wrappedUrl(), file(), String.valueOf(statements));
    try {
      return fork.inputReader().readLine();
    } finally {
      fork.destroyForcibly().waitFor();
    }
  }

  static final class Bulk {
    public static void main(String[] arguments) throws Exception {
      try (Connection app = DriverManager.getConnection(arguments[0], "teller", "")) {
        app.setAutoCommit(false);
        Sql.execute(app, "INSERT INTO till VALUES (1, '" + "x".repeat(10_000_000) + "')");
        Sql.execute(app, "INSERT INTO till VALUES (0, '')" + ",(1, 'row')".repeat(60_000));
        app.rollback();
        Sql.execute(app, "UPDATE till SET n = 2 WHERE n IN (7" + ",8".repeat(120_000) + ")");
        app.rollback();
        for (int i = 0; i < Integer.parseInt(arguments[1]); i++) {
          Sql.execute(
              app, "SELECT n FROM till WHERE false AND note = '" + i + "-".repeat(2_000) + "'");
          if (i % 40 == 0) {
            Sql.execute(
                app,
                "SELECT n AS c"
                    + i
                    + " FROM till WHERE false AND note = '"
                    + "-".repeat(7_000)
                    + "'");
          }
        }
      }
      System.out.println("done");
    }

    private Bulk() {}
  }
}
