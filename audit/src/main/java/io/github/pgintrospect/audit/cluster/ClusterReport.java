package io.github.pgintrospect.audit.cluster;

import io.github.pgintrospect.audit.Acceptance;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.cluster.internal.Repeats;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/**
 * An audit of every database of a server.
 *
 * @param reports one for each database that was read, by name
 * @param notChecked the databases that could not be read
 * @param leftOut the databases that were excluded, or have no schema that passes the filter
 */
public record ClusterReport(
    List<Report> reports, List<UncheckedDatabase> notChecked, List<String> leftOut) {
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
    Repeats repeats = new Repeats();
    List<Report> marked = new ArrayList<>();
    reports.forEach(report -> marked.add(repeats.mark(report)));
    return List.copyOf(marked);
  }

  /** Returns the open findings of a severity or worse, {@linkplain #withoutRepeats each once}. */
  public List<Finding> openFindings(Severity least) {
    return withoutRepeats().stream()
        .flatMap(report -> report.openFindings(least).stream())
        .toList();
  }
}
