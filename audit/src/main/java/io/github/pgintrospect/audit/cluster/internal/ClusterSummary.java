package io.github.pgintrospect.audit.cluster.internal;

import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.cluster.Cluster;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What is kept of an audit of every database, once the reports are written.
 *
 * @param open the open findings, in which one about the whole server counts once
 */
public record ClusterSummary(List<Database> databases, Counts open, Cluster.Skipped skipped) {
  /**
   * One report in figures.
   *
   * @param worstRule the id of the rule of its worst open finding, if it has any
   */
  public record Database(String name, Counts open, int gaps, @Nullable String worstRule) {
    /** Counts a report. */
    public static Database of(Report report) {
      List<Finding> open = report.openFindings(Severity.INFO);
      return new Database(
          report.snapshot().database(),
          Counts.of(open),
          report.gaps().size(),
          open.stream()
              .min(
                  Comparator.comparing(Finding::severity, Comparator.reverseOrder())
                      .thenComparing(Finding::category))
              .map(Finding::id)
              .orElse(null));
    }
  }

  /** How many findings have each severity. */
  public record Counts(Map<Severity, Long> bySeverity) {
    public static final List<Severity> WORST_FIRST =
        List.of(Severity.HIGH, Severity.MEDIUM, Severity.LOW, Severity.INFO);

    public static Counts of(Collection<Finding> findings) {
      return new Counts(
          findings.stream()
              .collect(Collectors.groupingBy(Finding::severity, Collectors.counting())));
    }

    public Counts plus(Counts other) {
      return new Counts(
          Stream.of(Severity.values())
              .collect(Collectors.toMap(level -> level, level -> get(level) + other.get(level))));
    }

    public long get(Severity level) {
      return bySeverity.getOrDefault(level, 0L);
    }

    public long atLeast(Severity least) {
      return WORST_FIRST.stream().filter(level -> level.atLeast(least)).mapToLong(this::get).sum();
    }

    public long total() {
      return atLeast(Severity.INFO);
    }
  }

  /** Whether the rows add up to more than {@link #open}. */
  public boolean hasRepeats() {
    return databases.stream().mapToLong(each -> each.open().total()).sum() > open.total();
  }
}
