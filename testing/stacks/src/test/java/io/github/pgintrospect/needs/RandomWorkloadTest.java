package io.github.pgintrospect.needs;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.needs.Needs;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresExtension;
import io.github.pgintrospect.testkit.RandomApplication;
import io.github.pgintrospect.testkit.RandomStatements;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** Records seeded work of a superuser, and has a new role do it with just the grants for that. */
@ExtendWith(PostgresExtension.class)
class RandomWorkloadTest {
  private static final int STATEMENTS = 14;

  @TempDir Path folder;
  private final List<String> differences = new ArrayList<>();
  private int grants;

  @Test
  void theGrantsAreEnoughAndEachIsNeeded(Database db) throws Exception {
    prove(db, Integer.getInteger("needs.seed", 1), Integer.getInteger("needs.workloads", 3));
  }

  @Test
  @Tag("long")
  @Timeout(value = 1, unit = TimeUnit.HOURS)
  void theGrantsAreEnoughAndEachIsNeededManyTimesOver(Database db) throws Exception {
    prove(db, db.major() * 1000, 300);
  }

  private void prove(Database first, int seed, int workloads) throws Exception {
    for (int i = 0; i < workloads; i++) {
      try (Database db = first.server().createDatabase()) {
        proveOn(db, seed + i);
      }
    }
    assertThat(String.join("\n", differences)).isEmpty();
    assertThat(grants).isGreaterThan(10 * workloads);
  }

  private void proveOn(Database db, int seed) throws Exception {
    RandomApplication app = new RandomApplication(seed, db.major());
    Connection admin = db.connect();
    app.create(admin);
    addTriggers(app, admin);
    List<String> workload = workload(app, db);

    Path file = folder.resolve(seed + ".jsonl");
    try (Connection owner =
        db.connectWrapped(
            "introspect.record=" + file, "preferQueryMode=" + app.any("extended", "simple"))) {
      for (String statement : workload) {
        run(owner, statement);
      }
    }
    Needs needs = Needs.read(file).forRole(Proof.ROLE).withColumns(seed % 2 == 0);
    grants += Proof.granted(needs).size();
    Proof.apply(admin, needs);
    Connection newcomer = db.connectAs(Proof.ROLE, "prepareThreshold=0");
    try {
      Proof.needless(
              admin,
              needs,
              () -> {
                Sql.execute(newcomer, "DISCARD PLANS");
                for (String statement : workload) {
                  run(newcomer, statement);
                }
              })
          .forEach(
              grant ->
                  differences.add("seed " + seed + " works without " + grant + " in " + workload));
    } catch (SQLException e) {
      differences.add("seed " + seed + " fails: " + e.getMessage() + " " + needs.unanalysed());
    }
  }

  /**
   * Triggers that run at once or at the commit, as the caller or the owner, with plain or dynamic
   * SQL.
   */
  private static void addTriggers(RandomApplication app, Connection admin) throws SQLException {
    for (int i = 0; i < 4; i++) {
      String write = "INSERT INTO s0.log%d (n) VALUES (%s)".formatted(i, app.call("1"));
      Sql.execute(
          admin,
          """
          CREATE TABLE s0.log%1$d (id serial, n int);
          GRANT ALL ON s0.log%1$d, s0.log%1$d_id_seq TO %2$s;
          CREATE FUNCTION s1.note%1$d() RETURNS trigger LANGUAGE plpgsql %3$s
            AS $$BEGIN %4$s; RETURN coalesce(NEW, OLD); END$$;
          """
                  .formatted(
                      i,
                      String.join(", ", RandomApplication.ROLES),
                      app.any("", "", "SECURITY DEFINER"),
                      app.any(write, "EXECUTE '" + write + "'"))
              + app.any(
                      "CREATE TRIGGER t%d BEFORE %s ON %s FOR EACH ROW",
                      "CREATE TRIGGER t%d AFTER %s ON %s FOR EACH ROW",
                      "CREATE CONSTRAINT TRIGGER t%d AFTER %s ON %s INITIALLY DEFERRED FOR EACH ROW")
                  .formatted(
                      i,
                      app.any("INSERT", "UPDATE OR DELETE", "INSERT OR UPDATE OR DELETE"),
                      app.pick(app.tables))
              + " EXECUTE FUNCTION s1.note"
              + i
              + "()");
    }
  }

  /**
   * Statements that do the same for a superuser and for a role that has every grant and owns
   * nothing.
   */
  private static List<String> workload(RandomApplication app, Database db) throws Exception {
    Connection admin = db.connect();
    Sql.execute(admin, "CREATE ROLE everything LOGIN; GRANT USAGE ON SCHEMA s0, s1 TO everything");
    for (String kind : List.of("TABLES", "SEQUENCES", "ROUTINES")) {
      Sql.execute(admin, "GRANT ALL ON ALL " + kind + " IN SCHEMA s0, s1 TO everything");
    }
    Connection everything = db.connectAs("everything");
    List<String> workload = new ArrayList<>();
    for (int i = 0; i < 200 && workload.size() < STATEMENTS; i++) {
      String statement = new RandomStatements(app).next();
      try {
        long rows = run(everything, statement);
        if (rows == run(admin, statement)
            && (rows > 0 || statement.matches("(TRUNCATE|LOCK|REFRESH|CALL).*"))) {
          workload.add(statement);
        }
      } catch (SQLException refused) {
        // The owner of a view or a table lacks something, or the statement makes no sense.
      }
    }
    return workload;
  }

  private static long run(Connection connection, String statement)
      throws IOException, SQLException {
    Sql.execute(connection, "BEGIN");
    try {
      long rows = RandomStatements.run(connection, statement);
      Sql.execute(connection, "SET CONSTRAINTS ALL IMMEDIATE");
      return rows;
    } catch (SQLException e) {
      throw new SQLException(statement + ": " + e.getMessage(), e);
    } finally {
      Sql.execute(connection, "ROLLBACK");
    }
  }
}
