package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.Plan;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.cluster.RoleReport;
import io.github.pgintrospect.audit.cluster.internal.ClusterSummary;
import io.github.pgintrospect.audit.internal.plan.Planner;
import io.github.pgintrospect.audit.internal.plan.Renderer;
import io.github.pgintrospect.audit.internal.text.Printable;
import java.io.IOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;

/** A script that may span databases. With more than one it needs psql, for {@code \connect}. */
public final class ClusterScript {
  private static final String STOP_ON_ERROR = "\\set ON_ERROR_STOP on\n";

  /** By their statements, the steps that change a role, and so count in every database. */
  private final Map<List<String>, Plan.Step> onRoles = new LinkedHashMap<>();

  /** By statement, why the review in some database holds it back. */
  private final Map<String, String> held = new HashMap<>();

  /** Writes what goes before the remedies of the databases. */
  public static void start(ClusterSummary summary, Writer out) throws IOException {
    Renderer.comments(
        ClusterPage.notChecked(summary).stream().map(each -> "Not checked: " + each).toList(), out);
    out.write(STOP_ON_ERROR);
  }

  /** Writes the remedies of one database among several, but for those that change a role. */
  public void remedies(Report report, Writer out) throws IOException {
    Plan plan = report.plan();
    Set<String> aboutRoles =
        report.findings().stream()
            .filter(finding -> finding.objectType().equals("role"))
            .map(Finding::identity)
            .collect(Collectors.toSet());
    List<Plan.Step> own = new ArrayList<>();
    for (Plan.Step step : plan.steps()) {
      if (aboutRoles.contains(step.subject())
          && step.runs()
          && !step.loses().isEmpty()
          && step.loses().stream().allMatch(effect -> effect.object() == null)) {
        onRoles.putIfAbsent(step.sql(), step);
      } else {
        own.add(step);
        String because = step.notRunBecause();
        if (because != null && aboutRoles.contains(step.subject())) {
          step.sql()
              .forEach(
                  sql ->
                      held.putIfAbsent(
                          sql,
                          "in database "
                              + SqlText.name(report.snapshot().database())
                              + " "
                              + because));
        }
      }
    }
    if (connect(report.snapshot().database(), out)) {
      new Plan(plan.notes(), own, true).write(out);
    }
  }

  /**
   * Writes the steps that change a role. Each runs only if no database has work that rests on it.
   */
  public void finish(Writer out) throws IOException {
    List<Plan.Step> steps = new ArrayList<>();
    for (Plan.Step step : onRoles.values()) {
      String because =
          step.sql().stream().map(held::get).filter(Objects::nonNull).findFirst().orElse(null);
      steps.add(
          because == null
              ? step
              : new Plan.Step(
                  step.subject(),
                  step.severity(),
                  step.reason(),
                  step.advice(),
                  step.sql(),
                  because,
                  List.of(),
                  List.of()));
    }
    if (!steps.isEmpty()) {
      out.write('\n');
      new Plan(List.of("Remedies for the roles of the whole server"), steps, true).write(out);
    }
  }

  /** Writes what frees a role. Dropping it is left to the reader. */
  public static void departure(RoleReport report, PlanOptions options, Writer out)
      throws IOException {
    String name = SqlText.name(report.role().name());
    if (report.dependencies().builtIn()) {
      Renderer.comments(List.of("The server needs " + name + ", so it can never be dropped."), out);
      return;
    }
    List<RoleReport.InDatabase> parts =
        report.databases().stream().filter(each -> !each.sql().isEmpty()).toList();
    RoleReport.InDatabase home = report.databases().get(0);
    boolean moves = !List.of(home).containsAll(parts);
    if (moves && !options.transaction()) {
      throw new IllegalArgumentException(
          "the role is held in other databases too, and one script for them all needs psql; with --no-transaction run the command on each, without --all-databases");
    }
    Renderer.comments(
        List.of(
            "Frees the role " + name + ", so that it can be dropped. Review each statement.",
            "Then run the script as "
                + Planner.runAs(options, "a superuser")
                + ", "
                + (moves ? "with psql." : "in database " + SqlText.name(home.database()) + ".")),
        out);
    Renderer.comments(report.consequences(), out);
    Renderer.comments(
        RolePage.notChecked(report).stream().map(line -> "Not checked: " + line).toList(), out);
    out.write(moves ? STOP_ON_ERROR : "");
    for (RoleReport.InDatabase part : parts) {
      if (!moves || connect(part.database(), out)) {
        Objects.requireNonNull(part.plan()).write(out);
      }
    }
    List<String> left = report.stillHeldIn().stream().map(SqlText::name).toList();
    out.write('\n');
    Renderer.comments(
        List.of(
            (left.isEmpty()
                    ? "Last"
                    : "It is still held in " + String.join(", ", left) + ". After that")
                + ": DROP ROLE "
                + name
                + ";"),
        out);
  }

  /** Returns false for a name that psql cannot be given on one line. */
  private static boolean connect(String database, Writer out) throws IOException {
    out.write('\n');
    if (!Printable.text(database).equals(database)) {
      Renderer.comments(
          List.of(
              "Left out: database " + SqlText.name(database) + ". Run the command on it alone."),
          out);
      return false;
    }
    // psql reads any other name as a connection string, if it holds an equals sign.
    String value = "dbname='" + database.replace("\\", "\\\\").replace("'", "\\'") + "'";
    out.write(
        database.matches("[a-z_][a-z0-9_]*")
            ? "\\connect " + database + "\n"
            : "\\encoding UTF8\n\\connect -reuse-previous=on \""
                + value.replace("\"", "\"\"")
                + "\"\n");
    return true;
  }
}
