package io.github.pgintrospect.access.internal.resolve;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.read.Focus;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.ServerCatalog;
import io.github.pgintrospect.internal.sql.Tokens;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.RandomApplication;
import io.github.pgintrospect.testkit.RandomBodies;
import io.github.pgintrospect.testkit.RandomStatements;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.logging.Logger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.postgresql.core.BaseConnection;

/**
 * Runs random statements as random roles. The answer is the server's; after a no the statement
 * works with the suggested SQL, and fails without any one line of it.
 */
@PostgresTest
class StatementProofTest {
  private enum Outcome {
    YES,
    MENDED,
    BEYOND_GRANTS,
    /**
     * A table that shows no row may let the planner drop a call or a subquery, which the answer
     * still lists.
     */
    PARTLY_EMPTY,
    /** It failed on a need that the answer gave as one for some rows only. */
    QUALIFIED,
    /** It lacked what a branch needs, and the answer said so. */
    IN_A_BRANCH
  }

  private final Map<Outcome, Integer> outcomes = new EnumMap<>(Outcome.class);
  private final List<String> differences = new ArrayList<>();
  private Connection admin;
  private boolean bodies = Boolean.getBoolean("proof.bodies");
  private String lastError;

  @Test
  void theAnswersAreTheServers(Database db) throws SQLException {
    prove(
        db, Integer.getInteger("proof.seed", 1), Integer.getInteger("proof.statements", 300), 150);
  }

  @Test
  void soTheyAreThroughRoutinesAndTriggers(Database db) throws SQLException {
    bodies = true;
    prove(db, Integer.getInteger("proof.seed", 1), Integer.getInteger("proof.statements", 120), 60);
  }

  @Test
  @Tag("long")
  @Timeout(value = 2, unit = TimeUnit.HOURS)
  void theAnswersAreTheServersManyTimesOver(Database db) throws SQLException {
    prove(
        db,
        Integer.getInteger("proof.seed", db.major() * 100_000),
        Integer.getInteger("proof.statements", 100_000),
        bodies ? 100 : 250);
    Logger.getLogger(getClass().getName()).info("PostgreSQL " + db.major() + ": " + outcomes);
  }

  private void prove(Database first, int seed, int statements, int perCatalog) throws SQLException {
    for (int i = 0; i < statements / perCatalog && differences.size() < 6; i++) {
      try (Database db = first.server().createDatabase()) {
        proveOn(db, seed + i, perCatalog);
      }
    }
    assertThat(String.join("\n\n", differences)).isEmpty();
    assertThat(outcomes).containsKeys(Outcome.YES, Outcome.MENDED, Outcome.BEYOND_GRANTS);
  }

  private void proveOn(Database db, int seed, int count) throws SQLException {
    RandomApplication app = new RandomApplication(seed, db.major());
    admin =
        db.connectAs(
            "postgres",
            "prepareThreshold=0",
            "preferQueryMode=" + (seed % 2 == 0 ? "simple" : "extended"));
    app.create(admin);
    RandomStatements plain = new RandomStatements(app);
    Supplier<String> next = plain::next;
    if (bodies) {
      RandomBodies routines = new RandomBodies(app);
      routines.create(admin);
      next = () -> app.any("call", "").isEmpty() ? plain.next() : routines.call();
    }
    Catalog catalog = new ServerCatalog(admin, admin.unwrap(BaseConnection.class));
    Reading reading = new Reading(false);
    Why shared = new Why(new Resolver(catalog, reading, Duration.ofSeconds(2)));
    List<String> statements = Stream.generate(next).limit(count).toList();
    // One reading of the catalog serves them all. Some are also asked as a user would.
    Set<String> words = new HashSet<>();
    statements.forEach(sql -> Tokens.split(sql).forEach(tokens -> words.addAll(tokens.names())));
    reading.want(Focus.of(words, Focus.Depth.TRUNCATE));
    for (int i = 0; i < count; i++) {
      String role = app.pick(RandomApplication.ROLES).replace("\"", "");
      String statement = statements.get(i);
      Explanation why = shared.forLogin(role, statement);
      if (i % 50 == 0) {
        assertThat(Introspector.of(admin).access().why(role, statement))
            .as("seed %d: %s", seed, statement)
            .isEqualTo(why);
      }
      String difference = check(why, statement);
      if (!difference.isEmpty() && differences.size() < 6) {
        differences.add(
            "seed %d: %s\n%s (%s)\n%s".formatted(seed, statement, difference, lastError, why));
      }
    }
  }

  private String check(Explanation why, String statement) throws SQLException {
    if (why.allowed() && !why.sql().isEmpty() && why.caveats().isEmpty()) {
      return "a plain yes with SQL";
    } else if (!why.allowed() && works(why.role(), List.of(), statement)) {
      return isDropped(why, why.sql()) ? "" : "a wrong no";
    } else if (!why.allowed() && why.sql().isEmpty()) {
      outcomes.merge(Outcome.BEYOND_GRANTS, 1, Integer::sum);
      return why.obstacles().isEmpty() ? "a no without a reason" : "";
    } else if (!works(why.role(), why.sql(), statement)) {
      outcomes.merge(Outcome.QUALIFIED, 1, Integer::sum);
      String denied =
          lastError.replaceFirst("(?s)ERROR: permission denied for \\w+ (\\w+).*", "$1");
      boolean announced =
          why.caveats().stream()
              .anyMatch(each -> each.startsWith("For some rows") && each.contains("." + denied));
      return announced ? "" : why.allowed() ? "a wrong yes" : "the SQL is not enough";
    }
    for (String line : why.sql().size() > 1 ? why.sql() : List.<String>of()) {
      if (works(
              why.role(),
              why.sql().stream().filter(other -> !other.equals(line)).toList(),
              statement)
          && !isForBranch(why, line)) {
        return isDropped(why, List.of(line)) ? "" : "it works without " + line;
      }
    }
    outcomes.merge(
        !why.allowed() ? Outcome.MENDED : why.sql().isEmpty() ? Outcome.YES : Outcome.IN_A_BRANCH,
        1,
        Integer::sum);
    return "";
  }

  private static boolean isForBranch(Explanation why, String line) {
    return why.requirements().stream()
        .filter(each -> each.conditional() && !each.met())
        .anyMatch(
            each ->
                line.startsWith("GRANT " + each.privilege())
                    && line.endsWith(
                        each.object().withoutColumn() + " TO " + SqlText.role(each.role())));
  }

  private boolean isDropped(Explanation why, List<String> needless) {
    outcomes.merge(Outcome.PARTLY_EMPTY, 1, Integer::sum);
    return why.caveats().stream().anyMatch(each -> each.endsWith("sees that table as empty."))
        && !needless.isEmpty()
        && needless.stream().allMatch(line -> line.matches("GRANT (EXECUTE|SELECT).*"));
  }

  /** Row security can also keep a statement from working by hiding every row. */
  private boolean works(String role, List<String> first, String statement) throws SQLException {
    Sql.execute(
        admin,
        "DISCARD PLANS; BEGIN;"
            + String.join(";", first)
            + ";SET LOCAL SESSION AUTHORIZATION "
            + SqlText.name(role));
    try {
      long rows = attempt(statement);
      boolean both = statement.matches("MERGE.*WHEN MATCHED.*NOT MATCHED.*");
      return rows
          >= (statement.matches("(?s)(TRUNCATE|LOCK|REFRESH|CALL|DO).*") ? 0 : both ? 2 : 1);
    } finally {
      Sql.execute(admin, "ROLLBACK");
    }
  }

  /** Returns the number of rows, or -1 after an error. */
  private long attempt(String sql) {
    lastError = "no row";
    try {
      return RandomStatements.run(admin, sql);
    } catch (SQLException | IOException e) {
      lastError = e.getMessage();
      return -1;
    }
  }
}
