package io.github.pgintrospect.driver.cache;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What a rollback to a savepoint does not undo. */
@PostgresTest
class TracesTest {
  private interface Question {
    Object ask(Introspector pg) throws SQLException;
  }

  @Test
  void refusesJustTheQuestionsThatWouldPreventAPrepare(Database db) throws SQLException {
    db.execute(
        """
        CREATE ROLE app LOGIN; CREATE SCHEMA checked; GRANT USAGE ON SCHEMA checked TO app;
        CREATE TABLE checked.checked (id int PRIMARY KEY CHECK (id > 0))
        """);
    Connection app = db.connectAs("app");
    Sql.execute(
        app,
        """
        CREATE TEMP TABLE keyed (id serial PRIMARY KEY);
        CREATE TEMP TABLE checked (a int CONSTRAINT c CHECK (a > 0), b int GENERATED ALWAYS AS (a) STORED);
        CREATE TRIGGER always BEFORE UPDATE ON keyed
          FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger();
        CREATE TRIGGER seldom BEFORE UPDATE ON checked
          FOR EACH ROW WHEN (OLD.a > 0) EXECUTE FUNCTION suppress_redundant_updates_trigger();
        CREATE RULE r AS ON DELETE TO checked WHERE OLD.a > 0 DO INSTEAD NOTHING;
        CREATE POLICY p ON checked USING (a > 0);
        CREATE TEMP VIEW shown AS SELECT a FROM checked;
        CREATE TEMP TABLE whole (a int) PARTITION BY LIST (a);
        CREATE TEMP TABLE part PARTITION OF whole FOR VALUES IN (1)
        """);
    String schema = Introspector.of(app).session().tempSchema().orElseThrow();
    long check = Sql.number(app, "SELECT oid FROM pg_constraint WHERE conname = 'c'");
    long trigger = Sql.number(app, "SELECT oid FROM pg_trigger WHERE tgname = 'seldom'");
    long rule = Sql.number(app, "SELECT oid FROM pg_rewrite WHERE rulename = 'r'");
    List<Question> questions =
        new ArrayList<>(
            List.of(
                pg -> pg.definitions().constraint(check),
                pg -> pg.definitions().trigger(trigger),
                pg -> pg.definitions().rule(rule),
                pg -> pg.definitions().constraint("checked", "c"),
                pg -> pg.definitions().trigger("keyed", "always"),
                pg -> pg.definitions().policyUsing("checked", "p"),
                pg -> pg.definitions().view("shown"),
                pg -> pg.definitions().index("keyed_pkey"),
                pg -> pg.definitions().partitionKey("whole"),
                pg -> pg.definitions().partitionBound("part"),
                pg -> pg.definitions().partitionConstraint("part"),
                pg -> pg.objects().address("table", List.of("keyed"), List.of()),
                pg ->
                    pg.objects()
                        .address("table column", List.of("pg_temp", "keyed", "id"), List.of()),
                pg -> pg.objects().address("policy", List.of("checked", "p"), List.of()),
                pg -> pg.sequences().forColumn("keyed", "id"),
                pg -> pg.types().get("checked"),
                pg -> pg.tables().allColumns()));
    for (String name : List.of(schema, "checked")) {
      questions.add(pg -> pg.tables().columnsInSchema(name));
      questions.add(pg -> pg.tables().indexesInSchema(name));
      questions.add(pg -> pg.tables().constraintsInSchema(name));
    }
    for (String name : List.of("keyed", "pg_temp.checked", "checked.checked")) {
      questions.add(pg -> pg.tables().columns(name));
      questions.add(pg -> pg.tables().indexes(name));
      questions.add(pg -> pg.tables().constraints(name));
      questions.add(pg -> pg.definitions().partitionKey(name));
      questions.add(pg -> pg.storage().size(name));
    }

    List<String> guarded = outcomes(app, questions);
    // The guard needs this view. Without it, the server shows which questions do harm.
    db.execute("REVOKE SELECT ON pg_locks FROM PUBLIC");
    List<String> unguarded = outcomes(app, questions);

    assertThat(unguarded).anyMatch(o -> o.endsWith("harm")).anyMatch(o -> o.endsWith("prepared"));
    assertThat(guarded)
        .containsExactlyElementsOf(
            unguarded.stream().map(o -> o.replace("harm", "25001")).toList());
  }

  private static List<String> outcomes(Connection app, List<Question> questions)
      throws SQLException {
    List<String> outcomes = new ArrayList<>();
    for (Question question : questions) {
      Sql.execute(app, "BEGIN");
      String refusal = "";
      try {
        question.ask(Introspector.of(app));
      } catch (SQLException e) {
        refusal = e.getSQLState();
      }
      String outcome = prepares(app) ? refusal.isEmpty() ? "prepared" : refusal : "harm";
      outcomes.add(outcomes.size() + " " + outcome);
    }
    return outcomes;
  }

  private static boolean prepares(Connection app) throws SQLException {
    try {
      Sql.execute(app, "PREPARE TRANSACTION 'traces'");
    } catch (SQLException e) {
      assertThat(e.getMessage()).contains("temporary");
      return false;
    }
    Sql.execute(app, "ROLLBACK PREPARED 'traces'");
    return true;
  }

  @Test
  void aPredicateLockOnASequenceFailsNoCommit(Database db) throws SQLException {
    db.execute("CREATE SEQUENCE a; CREATE SEQUENCE b; CREATE TABLE drawn (n bigint)");
    Connection one = db.connect();
    Connection two = db.connect();
    Sql.execute(one, "BEGIN ISOLATION LEVEL SERIALIZABLE");
    Sql.execute(two, "BEGIN ISOLATION LEVEL SERIALIZABLE");
    assertThat(Introspector.of(one).sequences().position("a").value()).isPresent();
    assertThat(Introspector.of(two).sequences().position("b").value()).isPresent();
    // With tables in place of the sequences this is write skew, and one commit would fail.
    Sql.execute(one, "INSERT INTO drawn VALUES (nextval('b')), (setval('b', 9))");
    Sql.execute(two, "INSERT INTO drawn VALUES (nextval('a')); ALTER SEQUENCE a RESTART");
    Sql.execute(one, "COMMIT");
    Sql.execute(two, "COMMIT");
    assertThat(Sql.number(one, "SELECT count(*) FROM drawn")).isEqualTo(3);
  }
}
