package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.rule.Remedy;
import io.github.pgintrospect.audit.internal.text.Printable;
import io.github.pgintrospect.audit.policy.Violation;
import java.io.IOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** A script for a superuser to review and run. It is one transaction, and we never run it. */
public final class SqlScript {
  private static final List<String> ABOVE = List.of("-- Its remedy is above.");
  static final String BEGIN =
      "SET client_encoding = 'UTF8';\nSET standard_conforming_strings = on;\nBEGIN;\nSET LOCAL lock_timeout = '5s';\n";

  private record Step(List<String> comments, List<String> statements) {}

  private SqlScript() {}

  /** Writes the remedy of every open finding. */
  public static void remedies(Report report, Writer out) throws IOException {
    // A revoke that runs as its grantor goes first, while that role still has its grant option.
    List<Finding> findings = new ArrayList<>(report.openFindings(Severity.INFO));
    findings.sort(Comparator.comparing(finding -> !finding.remedy().contains("RESET ROLE")));
    List<Step> steps = new ArrayList<>();
    Set<List<String>> written = new HashSet<>();
    Set<String> grants = new HashSet<>();
    Set<String> declined = new HashSet<>();
    report.findings().stream()
        .filter(Finding::accepted)
        .forEach(finding -> declined.addAll(finding.remedy()));
    for (Finding finding : findings) {
      List<String> remedy = written.add(finding.remedy()) ? finding.remedy() : ABOVE;
      if (remedy.stream().anyMatch(line -> line.startsWith("REVOKE ") && declined.contains(line))) {
        remedy = Remedy.held("it takes away a grant that an accepted finding keeps", remedy);
      } else if (!remedy.contains("RESET ROLE")) {
        remedy = withoutRepeats(remedy, grants);
      }
      steps.add(
          new Step(
              List.of(finding.severity() + " " + finding.identity(), finding.reason()), remedy));
    }
    for (Gap gap : report.gaps()) {
      steps.add(new Step(List.of("Not checked: " + ReportPage.describe(gap)), List.of()));
    }
    write("Remedies for ", report.snapshot(), steps, out);
  }

  /** Several findings may rest on one grant, such as that which opens a schema. */
  private static List<String> withoutRepeats(List<String> remedy, Set<String> written) {
    List<String> rest = new ArrayList<>();
    for (String line : remedy) {
      if (!(line.startsWith("GRANT ") || line.startsWith("REVOKE ")) || written.add(line)) {
        rest.add(line);
      } else if (!rest.isEmpty() && Remedy.isAdvice(rest.get(rest.size() - 1))) {
        rest.remove(rest.size() - 1);
      }
    }
    return rest.isEmpty() ? ABOVE : rest;
  }

  /** Writes what closes the gap between a database and a policy. */
  public static void violations(Snapshot snapshot, List<Violation> violations, Writer out)
      throws IOException {
    List<Step> steps =
        violations.stream()
            .map(each -> new Step(List.of(each.kind() + " " + each.describe()), each.sql()))
            .toList();
    write("Applies the policy to ", snapshot, steps, out);
  }

  private static void write(String purpose, Snapshot snapshot, List<Step> steps, Writer out)
      throws IOException {
    out.write("-- " + Printable.text(purpose + ReportPage.origin(snapshot)) + "\n");
    out.write("-- Review each statement, since an application may rely on what it takes away.\n");
    out.write("-- Then run the script in that database as a superuser.\n\n");
    out.write(BEGIN);
    for (Step step : steps) {
      out.write('\n');
      for (String comment : step.comments()) {
        out.write("-- " + Printable.text(comment) + "\n");
      }
      for (String statement : step.statements()) {
        out.write(Printable.sql(statement) + "\n");
      }
    }
    out.write("\nCOMMIT;\n");
  }
}
