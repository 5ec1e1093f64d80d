package io.github.pgintrospect.driver.cache;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.privilege.TablePrivilege;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.TransactionState;

/**
 * Connections do random things, and after each step every cached answer must equal the server's on
 * that connection. {@code -Dmodel.seed} and {@code -Dmodel.steps} choose another run.
 */
@PostgresTest
class CacheModelTest {
  /** Braces hold choices. A failure is a step like any other. */
  private static final List<String> STEPS =
      List.of(
          "{GRANT SELECT ON|GRANT UPDATE ON} {a.t|b.t|t} TO {clerk|guest}",
          "REVOKE ALL ON {a.t|b.t|t} FROM {clerk|guest}",
          "{GRANT clerk TO guest|REVOKE clerk FROM guest}",
          "{GRANT USAGE ON SCHEMA a TO guest|REVOKE USAGE ON SCHEMA a FROM guest}",
          "ALTER TABLE {a.t|b.t|t} {ADD c int|DROP c|RENAME TO u}",
          "{DROP TABLE t|CREATE TABLE t (id int)|ALTER TABLE u RENAME TO t}",
          "DO 'BEGIN {SET ROLE guest|SET search_path = b|GRANT DELETE ON a.t TO guest}; END'",
          "SET {|LOCAL} ROLE {clerk|guest|postgres|NONE|missing}",
          "SET {|LOCAL} ROLE {clerk|guest|postgres}",
          "SET {|LOCAL} search_path = {a|b|a, b|b, pg_temp|DEFAULT}",
          "SET {|LOCAL} search_path = {a|b}",
          "SELECT set_config({'role', 'clerk'|'role', 'none'|'search_path', 'b'}, {true|false})",
          "SET {|LOCAL} {quote_all_identifiers = on|quote_all_identifiers = off}",
          "{RESET ROLE|RESET ALL|DISCARD ALL|RESET SESSION AUTHORIZATION}",
          "{RESET ROLE|SET SESSION AUTHORIZATION clerk|DISCARD TEMP}",
          "CREATE TEMP TABLE t (temporary int) {|ON COMMIT DROP}",
          "{INSERT INTO t DEFAULT VALUES|SELECT 1|SELECT 1/0}",
          "BEGIN {|||ISOLATION LEVEL REPEATABLE READ}",
          "{SAVEPOINT s|SAVEPOINT s|RELEASE s|ROLLBACK TO s|ROLLBACK TO s}",
          "{COMMIT|COMMIT|ROLLBACK|COMMIT AND CHAIN|ROLLBACK AND CHAIN}");

  private static final Pattern CHOICE = Pattern.compile("\\{(.*?)}");

  private interface Question {
    Object ask(Introspector pg) throws SQLException;
  }

  private static final List<Question> QUESTIONS =
      List.of(
          pg -> pg.privileges().onTable("t").granted(),
          pg -> pg.privileges().forRole("guest").onTable("a.t").has(TablePrivilege.SELECT),
          pg -> pg.session().currentSchemas(true),
          pg -> pg.session().currentUser() + pg.session().sessionUser(),
          pg -> pg.tables().columns("t"));

  private final Random random = new Random(Long.getLong("model.seed", 1));

  @Test
  void everyAnswerEqualsTheServers(Database db) throws SQLException {
    Shop shop = new Shop(db);
    db.execute(
        """
        CREATE SCHEMA a; CREATE SCHEMA b; GRANT ALL ON SCHEMA b TO PUBLIC;
        GRANT USAGE ON SCHEMA a TO clerk; CREATE TYPE a.e AS ENUM ();
        CREATE TABLE a.t (id a.e); CREATE TABLE b.t (id text)
        """);
    // One thread runs them all, so a wait for another's lock must end by itself.
    String options = "options=-c lock_timeout=2 -c search_path=a";
    List<Connection> connections =
        List.of(
            shop.connect(options),
            shop.connect(options, "autosave=always"),
            shop.connect(options, "preferQueryMode=simple"));
    List<String> history = new ArrayList<>();
    int steps = Integer.getInteger("model.steps", 500);
    for (int step = 0; step < steps; step++) {
      int chosen = random.nextInt(connections.size());
      for (int moves = 1 + random.nextInt(2); moves > 0; moves--) {
        history.add(chosen + ": " + move(connections.get(chosen)));
      }
      for (Connection connection : connections) {
        if (step % 4 == 0) {
          assertThat(grants(connection)).isEqualTo(grants(connection.unwrap(BaseConnection.class)));
        }
        Introspector pg = Introspector.of(connection);
        for (int i = 0; i < QUESTIONS.size(); i++) {
          Question question = QUESTIONS.get((i + step) % QUESTIONS.size());
          Object cached = answer(question, pg);
          Object servers = answer(question, pg.fresh());
          if (!servers.equals("55P03") && !cached.equals("55P03")) {
            List<String> recent = history.subList(Math.max(0, history.size() - 30), history.size());
            assertThat(cached)
                .as(() -> "connection " + connections.indexOf(connection) + " after " + recent)
                .isEqualTo(servers);
          }
        }
      }
    }
    var statistics = Introspector.of(connections.get(0)).cacheStatistics();
    assertThat(statistics.hits()).as("hits").isGreaterThan(2L * steps);
    assertThat(statistics.invalidations()).as("invalidations").isPositive();
  }

  private String move(Connection connection) {
    boolean failed = ((BaseConnection) connection).getTransactionState() == TransactionState.FAILED;
    String move =
        failed
            ? choose("{ROLLBACK|ROLLBACK TO s|COMMIT|rollback()}")
            : random.nextInt(4) == 0
                ? choose("{commit()|rollback()|auto()|auto()|auto()|manual()|schema()|isolation()}")
                : sql() + (random.nextInt(5) == 0 ? "; " + sql() : "");
    try {
      switch (move) {
        case "commit()" -> connection.commit();
        case "rollback()" -> connection.rollback();
        case "auto()" -> connection.setAutoCommit(true);
        case "manual()" -> connection.setAutoCommit(false);
        case "schema()" -> connection.setSchema(choose("{a|b}"));
        case "isolation()" ->
            connection.setTransactionIsolation(
                random.nextInt(3) == 0
                    ? Connection.TRANSACTION_REPEATABLE_READ
                    : Connection.TRANSACTION_READ_COMMITTED);
        default -> Sql.execute(connection, move);
      }
      return move;
    } catch (SQLException e) {
      return move + " -> " + e.getSQLState();
    }
  }

  private String sql() {
    return choose(STEPS.get(random.nextInt(STEPS.size())));
  }

  private String choose(String template) {
    return CHOICE
        .matcher(template)
        .replaceAll(
            choice -> {
              String[] options = choice.group(1).split("\\|", -1);
              return options[random.nextInt(options.length)];
            });
  }

  private static Object grants(Connection connection) {
    try {
      return Sql.rows(connection.getMetaData().getTablePrivileges(null, "a", "%"));
    } catch (SQLException e) {
      return e.getSQLState();
    }
  }

  private static Object answer(Question question, Introspector pg) {
    try {
      return question.ask(pg);
    } catch (SQLException e) {
      return e.getSQLState();
    }
  }
}
