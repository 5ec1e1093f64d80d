package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.RuleDescription;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;

/**
 * A database with the logins app and other, in which a test shows one rule's problem by acting as a
 * role, sees near misses stay silent, and runs the remedy.
 */
@PostgresTest
abstract class RuleScenario {
  /** Two rows of which a policy shows app and other one each. */
  static final String NOTES =
      """
      CREATE TABLE notes (author name, body text);
      INSERT INTO notes VALUES ('app', 'mine'), ('other', 'theirs');
      ALTER TABLE notes ENABLE ROW LEVEL SECURITY;
      CREATE POLICY own ON notes USING (author = current_user);
      """;

  private final RuleDescription rule;
  Audit audit = Audit.defaults();
  Database db;
  private Connection admin;

  RuleScenario(Rule rule) {
    this.rule = rule.description;
  }

  @BeforeEach
  void createLogins(Database database) throws SQLException {
    db = database;
    admin = db.connect();
    sql(
        "CREATE ROLE app LOGIN; CREATE ROLE other LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC");
  }

  void sql(String sql) throws SQLException {
    Sql.execute(admin, sql);
  }

  /** Says all that a role does, so that its other grants no longer count as meant. */
  void needs(String role, String script) throws SQLException {
    Set<Observation> work = Introspector.of(admin).access().needs(role, script).keySet();
    audit = audit.withPlanOptions(PlanOptions.defaults().withNeeds(work));
  }

  /** Runs statements in a new session, and returns the first value of the last result. */
  String as(String login, String... statements) throws SQLException {
    try (Connection session = db.connectAs(login);
        Statement statement = session.createStatement()) {
      String value = null;
      for (String sql : statements) {
        value =
            statement.execute(sql)
                ? Sql.rows(statement.getResultSet()).get(0).get(0)
                : Integer.toString(statement.getUpdateCount());
      }
      return value;
    }
  }

  void assertDenied(String login, String... statements) {
    assertFails("42501", login, statements);
  }

  void assertFails(String state, String login, String... statements) {
    assertThatThrownBy(() -> as(login, statements))
        .isInstanceOfSatisfying(
            SQLException.class,
            e -> assertThat(e.getSQLState()).as(e.getMessage()).isEqualTo(state));
  }

  /** Expects exactly these findings of the rule, each as its severity and object. */
  List<Finding> assertFinds(String... expected) throws SQLException {
    List<Finding> findings = findings();
    assertThat(findings)
        .extracting(finding -> finding.severity() + " " + finding.object())
        .containsExactlyInAnyOrder(expected);
    for (Finding finding : findings) {
      assertThat(rule.severity()).isGreaterThanOrEqualTo(finding.severity());
      assertThat(finding.reason()).endsWith(".");
      assertThat(finding.path()).isNotEmpty();
      assertThat(finding.remedy()).isNotEmpty().noneMatch(line -> line.contains("\n"));
    }
    return findings;
  }

  /** Runs the remedies, and expects the findings to be gone. */
  void remedy(List<Finding> findings) throws SQLException {
    run(findings);
    assertThat(findings()).isEmpty();
  }

  /** Expects a remedy to be held back for a reason, and runs it as a person would who agrees. */
  void overrule(List<Finding> findings, String reason) throws SQLException {
    List<String> lines = findings.stream().flatMap(finding -> finding.remedy().stream()).toList();
    assertThat(lines).anyMatch(line -> line.startsWith("-- Not run") && line.contains(reason));
    for (String line : lines) {
      sql(line.startsWith("--") && line.endsWith(";") ? line.substring(3) : line);
    }
    assertThat(findings()).isEmpty();
  }

  /** Runs the remedies as a script would. */
  void run(List<Finding> findings) throws SQLException {
    for (Finding finding : findings) {
      for (String statement : finding.remedy()) {
        sql(statement);
      }
    }
  }

  /** Runs the remedies of all rules together. */
  void runAll() throws SQLException {
    run(audit.run(admin).findings());
  }

  private List<Finding> findings() throws SQLException {
    return audit.run(admin).findings().stream().filter(f -> f.id().equals(rule.id())).toList();
  }
}
