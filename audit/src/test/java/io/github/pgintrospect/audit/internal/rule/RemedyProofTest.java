package io.github.pgintrospect.audit.internal.rule;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.audit.Acceptance;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Category;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.Plan;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.rule.RandomCatalog.Probe;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.Sql;
import java.io.IOException;
import java.io.StringWriter;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Runs the remedies on random catalogs, with the server as the judge: each role tries each
 * statement before and after. What a finding calls dangerous must be gone, all else must work as it
 * did, and nothing may open but by name, or for a role whose grant was mended.
 */
@PostgresTest
class RemedyProofTest {

  private static final Set<String> TAKE_FROM_STRANGERS =
      Set.of(
          "public-data",
          "public-create",
          "definer-public",
          "untrusted-data",
          "untrusted-view",
          "untrusted-definer",
          "rls-view-bypass",
          "rls-disabled",
          "rls-partition-bypass");

  private static final Audit AUDIT =
      Audit.defaults().withPlanOptions(PlanOptions.defaults().withTransaction(false));

  private final Map<String, Integer> applied = new TreeMap<>();
  private final List<String> failures = new ArrayList<>();
  private Connection connection;
  private Probes probes;
  private RandomCatalog catalog;
  private List<Integer> before;
  private List<Boolean> named;

  @Test
  void theScriptRemovesTheDangersAndNothingElse(Database db) throws Exception {
    prove(db, 0, 10, 0);
    assertThat(applied).hasSizeGreaterThan(7);
  }

  @Test
  @Tag("long")
  @Timeout(value = 2, unit = TimeUnit.HOURS)
  void soItDoesOnManyCatalogsAndSoDoesEachRemedyAlone(Database db) throws Exception {
    prove(
        db,
        Integer.getInteger("proof.first", 0),
        Integer.getInteger("proof.catalogs", 400),
        Integer.getInteger("proof.alone", 4));
    System.out.println("Remedies that ran in full: " + applied);
    assertThat(applied).hasSizeGreaterThan(15);
  }

  private void prove(Database db, int first, int count, int aloneEvery)
      throws SQLException, IOException {
    probes = new Probes(db);
    connection = probes.connection;
    for (int seed = first; seed < first + count; seed++) {
      catalog = new RandomCatalog(seed, db.major());
      Sql.execute(connection, String.join(";\n", catalog.sql));
      before = probes.rows(catalog);
      named = probes.named(catalog);
      Report report = AUDIT.run(connection);
      check(seed, report);
      for (Finding finding : report.findings()) {
        if (aloneEvery > 0 && seed % aloneEvery == 0 && runs(finding)) {
          check(seed, report.accepting(allBut(finding, report)));
        }
      }
      connection.rollback();
    }
    assertThat(failures).isEmpty();
  }

  private void check(int seed, Report report) throws SQLException, IOException {
    Plan plan = report.plan();
    StringWriter text = new StringWriter();
    plan.write(text);
    String script = text.toString();
    Savepoint start = connection.setSavepoint();
    List<String> faults = new ArrayList<>();
    try {
      Sql.execute(connection, script);
      List<Integer> after = probes.rows(catalog);
      List<Boolean> stillNamed = probes.named(catalog);
      Report again = AUDIT.run(connection).accepting(accepted(report));
      List<Finding> left = again.findings();
      List<Finding> ran =
          plan.steps().stream().filter(Plan.Step::runs).map(step -> purpose(step, report)).toList();
      List<Finding> whole =
          report.openFindings(Severity.INFO).stream()
              .filter(finding -> runsInFull(finding, plan))
              .toList();
      Probes.moreToDo(plan, again.plan()).forEach(sql -> faults.add("more to do: " + sql));
      for (Finding finding : whole) {
        applied.merge(finding.id(), 1, Integer::sum);
        left.stream()
            .filter(each -> isStill(finding, each))
            .forEach(each -> faults.add("still found: " + each + each.path()));
      }
      for (int i = 0; i < after.size(); i++) {
        Probe probe = catalog.probes.get(i);
        int was = before.get(i);
        int is = after.get(i);
        boolean byName = named.get(i);
        boolean byNameStill = stillNamed.get(i);
        if (is < was && ran.stream().noneMatch(finding -> mayStop(finding, probe, byName))) {
          faults.add("stopped: " + probe);
        } else if (is > was && ran.stream().noneMatch(finding -> mayOpen(finding, probe, byName))) {
          faults.add("opened: " + probe);
        } else if (is > 0
            && whole.stream().anyMatch(finding -> mustStop(finding, probe, byNameStill))) {
          faults.add("still works: " + probe);
        }
      }
    } catch (SQLException e) {
      faults.add(e.getMessage());
    }
    if (!faults.isEmpty()) {
      failures.add("seed " + seed + ": " + faults);
      System.out.printf(
          "seed %d: %s%n%s;%n%n%s%n", seed, faults, String.join(";\n", catalog.sql), script);
    }
    connection.rollback(start);
  }

  private static List<Acceptance> allBut(Finding finding, Report report) {
    return report.findings().stream()
        .filter(other -> !other.equals(finding))
        .map(RemedyProofTest::acceptance)
        .toList();
  }

  private static List<Acceptance> accepted(Report report) {
    return report.findings().stream()
        .filter(Finding::accepted)
        .map(RemedyProofTest::acceptance)
        .toList();
  }

  private static Acceptance acceptance(Finding finding) {
    return new Acceptance(finding.id(), finding.objectType() + ' ' + finding.object(), "not now");
  }

  /** The finding that a step is for. One that an earlier step uncovered is in no report. */
  private static Finding purpose(Plan.Step step, Report report) {
    Optional<Finding> known =
        report.findings().stream()
            .filter(each -> each.identity().equals(step.subject()))
            .findFirst();
    String[] words = step.subject().split(" ", -1);
    List<Plan.Effect> effects =
        Stream.concat(step.loses().stream(), step.gains().stream()).toList();
    return new Finding(
        words[0],
        step.severity(),
        words[1],
        words[words.length - 1],
        Stream.concat(
                known.stream().flatMap(finding -> finding.roles().stream()),
                effects.stream().flatMap(effect -> effect.roles().stream()))
            .toList(),
        step.reason(),
        List.of(),
        step.sql(),
        null,
        Stream.concat(
                known.stream().flatMap(finding -> finding.covers().stream()),
                effects.stream().map(effect -> String.valueOf(effect.object())))
            .toList(),
        null);
  }

  private static boolean runsInFull(Finding finding, Plan plan) {
    List<Plan.Step> steps =
        plan.steps().stream().filter(step -> step.subject().equals(finding.identity())).toList();
    return steps.stream().anyMatch(Plan.Step::runs)
        && steps.stream()
            .allMatch(
                step ->
                    step.notRunBecause() == null
                        && step.advice().stream()
                            .noneMatch(line -> line.matches("(Give|Review|Grant|Only).*")));
  }

  private static boolean runs(Finding finding) {
    return !finding.remedy().stream().allMatch(line -> line.startsWith("--"));
  }

  /** A remedy may uncover another cause on the same object, as a grant behind missing USAGE. */
  private static boolean isStill(Finding earlier, Finding later) {
    return earlier.identity().equals(later.identity()) && later.path().containsAll(earlier.path());
  }

  private static boolean isAbout(Finding finding, String object) {
    return finding.object().equals(object)
        || finding.covers().stream()
            .anyMatch(part -> part.equals(object) || part.startsWith(object + '.'));
  }

  /**
   * Work on one's own rows by a grant to one's own name is never the danger, except a stranger's.
   */
  private boolean mayStop(Finding finding, Probe probe, boolean byName) {
    if (probe.object().equals("boss")) {
      return finding.id().equals("superuser-reachable");
    }
    boolean stranger = !byName || probe.role().equals("anon");
    if (probe.privilege().equals("CREATE")) {
      return stranger
          && finding.remedy().stream()
              .anyMatch(line -> line.startsWith("REVOKE CREATE ON SCHEMA " + probe.object()));
    }
    return catalog.shows.get(probe.object()).stream().anyMatch(object -> isAbout(finding, object))
        && ((stranger && TAKE_FROM_STRANGERS.contains(finding.id()))
            || (!probe.own() && finding.category() == Category.ROW_SECURITY));
  }

  /** What mends one grant of a role also frees the others that the same cause had blocked. */
  private static boolean mayOpen(Finding finding, Probe probe, boolean byName) {
    return finding.category() == Category.BROKEN_GRANTS
        && (byName
            || probe.own()
            || (finding.roles().contains(probe.role()) && !probe.role().equals("anon")));
  }

  /** A view is no danger for what its user could do beneath it anyway. */
  private boolean workedBeneath(Probe probe) {
    Set<String> beneath = catalog.shows.get(probe.object());
    return IntStream.range(0, before.size())
        .filter(i -> before.get(i) > 0)
        .mapToObj(catalog.probes::get)
        .anyMatch(
            other ->
                other.role().equals(probe.role())
                    && other.privilege().equals(probe.privilege())
                    && !other.object().equals(probe.object())
                    && beneath.contains(other.object()));
  }

  private boolean mustStop(Finding finding, Probe probe, boolean byName) {
    boolean concerned = finding.roles().contains(probe.role());
    boolean here =
        finding.covers().isEmpty()
            ? finding.object().equals(probe.object())
            : finding.covers().contains(probe.object());
    boolean byPublic = probe.role().equals("nobody");
    return switch (finding.id()) {
      case "superuser-reachable" -> concerned && probe.object().equals("boss");
      case "public-create" -> here && (byPublic || probe.role().equals("anon"));
      case "definer-public" -> here && byPublic;
      case "public-data" -> here && byPublic && !probe.privilege().equals("SELECT");
      case "untrusted-definer" -> here && concerned;
      case "untrusted-data" -> here && concerned && byName;
      case "untrusted-view" -> here && concerned && byName && !workedBeneath(probe);
      case "rls-truncate" -> here && concerned && byName && probe.privilege().equals("TRUNCATE");
      default -> false;
    };
  }
}
