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
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

/** Every catalog and function is denied, but for those that the questions themselves call for. */
@PostgresTest
class HardenedCatalogTest {
  private interface Question {
    Object ask(Connection connection) throws SQLException;
  }

  private static final Pattern DENIED = Pattern.compile("permission denied for (\\w+) (\\w+)");

  private static final List<Question> QUESTIONS =
      List.of(
          c -> Introspector.of(c).session().currentUser(),
          c -> Introspector.of(c).privileges().onTable("item").has(TablePrivilege.SELECT),
          c -> Introspector.of(c).types().format(1043, 9),
          c -> Introspector.of(c).definitions().view("items"),
          c -> Introspector.of(c).tables().columns("item"),
          c -> Introspector.of(c).storage().size("item"),
          c -> Introspector.of(c).sequences().position("item_id_seq"),
          c -> Introspector.of(c).sequences().checkAgainstData("item_id_seq"),
          c -> Sql.rows(c.getMetaData().getPrimaryKeys(null, "public", "item")));

  @Test
  void neitherTheCacheNorATransactionNeedsMore(Database db) throws SQLException {
    Shop shop = new Shop(db);
    db.execute(
        """
        CREATE TABLE item (id serial PRIMARY KEY); CREATE VIEW items AS TABLE item;
        GRANT SELECT ON item, item_id_seq TO clerk;
        REVOKE ALL ON ALL TABLES IN SCHEMA pg_catalog, information_schema FROM PUBLIC;
        REVOKE ALL ON ALL FUNCTIONS IN SCHEMA pg_catalog FROM PUBLIC
        """);
    Connection admin = db.connect();
    Connection plain = db.connectAs("clerk");
    List<Connection> others = new ArrayList<>();
    for (String mode : List.of("preferQueryMode=extended", "preferQueryMode=simple")) {
      for (String state : List.of("SELECT", "BEGIN")) {
        Connection wrapped = shop.wrap(db.connectAs("clerk", mode));
        Sql.execute(wrapped, state);
        others.add(wrapped);
      }
    }
    List<String> granted = new ArrayList<>();
    for (Question question : QUESTIONS) {
      Object answer = grantUntilAnswered(question, plain, admin, granted);
      for (Connection other : others) {
        assertThat(question.ask(other)).isEqualTo(answer);
      }
    }
    assertThat(granted)
        .contains("has_table_privilege", "pg_class")
        .doesNotContain(
            "pg_locks",
            "pg_ts_parser",
            "pg_database",
            "pg_backend_pid",
            "current_setting",
            "set_config",
            "pg_my_temp_schema",
            "pg_is_in_recovery",
            "pg_postmaster_start_time");
  }

  private static Object grantUntilAnswered(
      Question question, Connection plain, Connection admin, List<String> granted)
      throws SQLException {
    while (true) {
      try {
        return question.ask(plain);
      } catch (SQLException e) {
        Matcher denied = DENIED.matcher(String.valueOf(e.getMessage()));
        if (!denied.find() || granted.contains(denied.group(2))) {
          throw e;
        }
        String name = denied.group(2);
        granted.add(name);
        String overloads =
            Sql.text(
                admin,
                "SELECT string_agg(oid::regprocedure::text, ', ') FROM pg_proc WHERE proname = ?::name",
                name);
        String right = overloads == null ? "SELECT ON " + name : "EXECUTE ON FUNCTION " + overloads;
        Sql.execute(admin, "GRANT " + right + " TO clerk");
      }
    }
  }
}
