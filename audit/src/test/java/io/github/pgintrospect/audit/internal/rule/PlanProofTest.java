package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Plan;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.cluster.Cluster;
import io.github.pgintrospect.audit.internal.rule.RandomCatalog.Probe;
import io.github.pgintrospect.audit.needs.Needs;
import io.github.pgintrospect.audit.policy.Policy;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.io.StringWriter;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLWarning;
import java.sql.Savepoint;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Runs the scripts of check, needs --unused and role, and those of the audit with --needs and --as,
 * on random catalogs. The server judges: each role tries each statement before and after.
 */
@PostgresTest
class PlanProofTest {
  private static final PlanOptions INSIDE = PlanOptions.defaults().withTransaction(false);

  private interface Command {
    Plan plan() throws SQLException;
  }

  private interface Trial {
    void run() throws Exception;
  }

  private final Map<String, Integer> statements = new TreeMap<>();
  private final List<String> failures = new ArrayList<>();
  private final List<String> faults = new ArrayList<>();
  private final StringWriter story = new StringWriter();
  private Probes probes;
  private Connection connection;
  private RandomCatalog catalog;
  private Random random;
  private List<Integer> before;
  private String command;

  @Test
  void noScriptStopsWhatItMustKeep(Database db) throws Exception {
    prove(db, 1, 2);
  }

  @Test
  @Tag("long")
  @Timeout(value = 2, unit = TimeUnit.HOURS)
  void soItIsOnManyCatalogs(Database db) throws Exception {
    prove(db, Integer.getInteger("proof.first", 0), Integer.getInteger("proof.catalogs", 400));
  }

  private void prove(Database db, int first, int count) throws Exception {
    probes = new Probes(db);
    connection = probes.connection;
    for (int seed = first; seed < first + count; seed++) {
      catalog = new RandomCatalog(seed, db.major());
      random = new Random(seed * 0x9E3779B97F4A7C15L);
      Sql.execute(connection, String.join(";\n", catalog.sql));
      before = probes.rows(catalog);
      AccessModel model = model();
      attempt(seed, "check", () -> check(model));
      attempt(seed, "audit --needs", () -> withNeeds(false));
      attempt(seed, "needs --unused", () -> withNeeds(true));
      attempt(seed, "role", () -> leave(model));
      attempt(seed, "audit --as", this::runAs);
      connection.rollback();
    }
    System.out.println("Statements that ran: " + statements);
    assertThat(failures).isEmpty();
    assertThat(statements).hasSize(5);
  }

  private void attempt(int seed, String name, Trial trial) throws Exception {
    command = name;
    faults.clear();
    story.getBuffer().setLength(0);
    Savepoint start = connection.setSavepoint();
    try {
      trial.run();
    } catch (SQLException e) {
      faults.add(e.getMessage());
    }
    connection.rollback(start);
    if (!faults.isEmpty()) {
      failures.add("seed " + seed + ", " + name + ": " + faults);
      System.out.printf(
          "seed %d, %s: %s%n%s;%n%n%s%n",
          seed, name, faults, String.join(";\n", catalog.sql), story);
    }
  }

  /**
   * What the policy gives and works today must work afterwards, also if it demands row security.
   */
  private void check(AccessModel model) throws Exception {
    StringWriter draft = new StringWriter();
    Policy.draft(model, AccessFilter.DEFAULT, draft);
    boolean demanding = random.nextBoolean();
    String yaml = draft.toString();
    if (demanding) {
      yaml =
          yaml.replaceFirst("row_security:\n(  .*\n)+", "")
              + "row_security: {'*.*': "
              + pick("enabled", "forced")
              + "}\n";
    } else {
      String drift = String.join(";\n", catalog.drift());
      story.append(drift).append(";\n");
      Sql.execute(connection, drift);
    }
    List<Integer> drifted = demanding ? before : probes.rows(catalog);
    Policy policy = Policy.parse(yaml).withPlanOptions(INSIDE);
    Plan plan = apply(() -> policy.plan(model(), AccessFilter.DEFAULT), "postgres");
    List<Integer> after = probes.rows(catalog);
    boolean whole = plan.steps().stream().allMatch(Plan.Step::runs);
    for (int i = 0; i < after.size(); i++) {
      Probe probe = catalog.probes.get(i);
      if (after.get(i) < Math.min(before.get(i), drifted.get(i)) && (probe.own() || !demanding)) {
        faults.add("stopped: " + probe);
      } else if (whole && after.get(i) > before.get(i)) {
        faults.add("opened: " + probe);
      }
    }
  }

  /** The named work goes on. Taking away what one role did not use changes nothing for another. */
  private void withNeeds(boolean unused) throws Exception {
    String role = pick("app", "etl", "dev", "anon");
    List<Probe> work =
        IntStream.range(0, before.size())
            .filter(i -> before.get(i) > 0)
            .mapToObj(catalog.probes::get)
            .filter(probe -> probe.role().equals(role) && probe.own() && random.nextBoolean())
            .toList();
    if (work.isEmpty()) {
      return;
    }
    String script = work.stream().map(Probe::sql).collect(Collectors.joining(";\n"));
    story.append("-- The work of " + role + ":\n" + script + "\n");
    Needs needs = Needs.of(Introspector.of(connection).access().needs(role, script)).forRole(role);
    apply(
        unused
            ? () -> needs.unused(model(), INSIDE).plan()
            : () -> Audit.defaults().withPlanOptions(needs.addTo(INSIDE)).run(connection).plan(),
        "postgres");
    List<Integer> after = probes.rows(catalog);
    for (int i = 0; i < after.size(); i++) {
      Probe probe = catalog.probes.get(i);
      if (after.get(i) < before.get(i)
          && (work.contains(probe) || (unused && !probe.role().equals(role)))) {
        faults.add("stopped: " + probe);
      } else if (unused && after.get(i) > before.get(i)) {
        faults.add("opened: " + probe);
      }
    }
  }

  /** The role can then be dropped, and only its members lose. */
  private void leave(AccessModel model) throws Exception {
    String role = model.settableRoles("dev").containsKey("keeper") ? "dev" : pick("dev", "keeper");
    Cluster cluster = Cluster.of(connection).withPlanOptions(INSIDE);
    String heir = pick("", "etl");
    Plan plan =
        (heir.isEmpty() ? cluster.role(role) : cluster.role(role, heir)).databases().get(0).plan();
    run(plan, "postgres");
    List<Integer> after = probes.rows(catalog);
    for (int i = 0; i < after.size(); i++) {
      Probe probe = catalog.probes.get(i);
      boolean concerned =
          probe.role().equals(role) || model.settableRoles(probe.role()).containsKey(role);
      if (after.get(i) < before.get(i) && !concerned && probe.own()) {
        faults.add("stopped: " + probe);
      }
    }
    if (plan.steps().stream().allMatch(Plan.Step::runs)) {
      Sql.execute(connection, "DROP ROLE " + role);
    }
  }

  /** The role runs all of it, with no warning that a GRANT or REVOKE did nothing. */
  private void runAs() throws Exception {
    String role = pick("dev", "keeper");
    apply(
        () -> Audit.defaults().withPlanOptions(INSIDE.withRunner(role)).run(connection).plan(),
        role);
  }

  /** Runs a command's script, and expects it then to have nothing more to run. */
  private Plan apply(Command again, String role) throws SQLException, IOException {
    Plan plan = again.plan();
    run(plan, role);
    Probes.moreToDo(plan, again.plan()).forEach(sql -> faults.add("more to do: " + sql));
    return plan;
  }

  private void run(Plan plan, String role) throws SQLException, IOException {
    StringWriter script = new StringWriter();
    plan.write(script);
    story.append(script.toString());
    plan.sql().forEach(sql -> statements.merge(command, 1, Integer::sum));
    try (Statement statement = connection.createStatement()) {
      statement.execute(
          "SET SESSION AUTHORIZATION " + role + ";\n" + script + "RESET SESSION AUTHORIZATION");
      for (SQLWarning each = statement.getWarnings(); each != null; each = each.getNextWarning()) {
        // A revoke on a table warns of each column on which the grantor has no option.
        if (each.getSQLState().startsWith("01") && !each.getMessage().contains("column")) {
          faults.add(each.getMessage());
        }
      }
    }
  }

  private AccessModel model() throws SQLException {
    return AccessModel.of(Introspector.of(connection).access().snapshot());
  }

  private String pick(String... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
