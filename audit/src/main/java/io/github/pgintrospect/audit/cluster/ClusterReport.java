package io.github.pgintrospect.audit.cluster;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Acceptance;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.Severity;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * An audit of every database of a server.
 *
 * @param reports one for each database that was read, by name
 * @param notChecked the databases that could not be read
 * @param leftOut the databases that were excluded, or have no schema that passes the filter
 */
public record ClusterReport(
    List<Report> reports, List<UncheckedDatabase> notChecked, List<String> leftOut) {
  private static final Set<String> OF_THE_SERVER =
      Set.of("role", "database", "tablespace", "parameter");

  /** Copies the lists. */
  public ClusterReport {
    reports = List.copyOf(reports);
    notChecked = List.copyOf(notChecked);
    leftOut = List.copyOf(leftOut);
  }

  /** Returns a copy in which each report is {@linkplain Report#accepting marked}. */
  public ClusterReport accepting(Collection<Acceptance> acceptances) {
    return new ClusterReport(
        reports.stream().map(report -> report.accepting(acceptances)).toList(),
        notChecked,
        leftOut);
  }

  /**
   * Returns the reports with each finding open only once. One about a role or another object of the
   * whole server is in every report, and is marked as accepted in all but the first.
   */
  public List<Report> withoutRepeats() {
    Map<List<Object>, String> first = new HashMap<>();
    List<Report> marked = new ArrayList<>();
    for (Report report : reports) {
      List<Acceptance> repeats = new ArrayList<>();
      for (Finding finding : report.openFindings(Severity.INFO)) {
        if (OF_THE_SERVER.contains(finding.objectType())) {
          String earlier =
              first.putIfAbsent(
                  List.of(finding.identity(), finding.severity(), finding.remedy()),
                  report.snapshot().database());
          if (earlier != null) {
            repeats.add(
                new Acceptance(
                    finding.id(),
                    finding.objectType() + ' ' + finding.object(),
                    "it is open in database " + SqlText.name(earlier)));
          }
        }
      }
      marked.add(report.accepting(repeats));
    }
    return List.copyOf(marked);
  }

  /** Returns the open findings of a severity or worse, {@linkplain #withoutRepeats each once}. */
  public List<Finding> openFindings(Severity least) {
    return withoutRepeats().stream()
        .flatMap(report -> report.openFindings(least).stream())
        .toList();
  }
}
