package io.github.pgintrospect.audit.report;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.Acceptance;
import io.github.pgintrospect.audit.Audit;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.report.internal.json.ReportReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/**
 * What a {@linkplain ReportFormat#JSON JSON report} holds to audit its database again, offline.
 *
 * @param snapshot the whole snapshot, whatever the filter
 * @param filter the filter that narrowed the report
 * @param acceptances one for each finding that was accepted in it
 * @param untrusted the roles that counted as untrusted in it; none in a report of version 1
 * @param sensitive the names of columns that were added as sensitive; none before version 3
 */
public record SavedReport(
    Snapshot snapshot,
    AccessFilter filter,
    List<Acceptance> acceptances,
    List<String> untrusted,
    List<String> sensitive) {
  /** Copies the lists. */
  public SavedReport {
    acceptances = List.copyOf(acceptances);
    untrusted = List.copyOf(untrusted);
    sensitive = List.copyOf(sensitive);
  }

  /** Makes one that adds no sensitive names. */
  public SavedReport(
      Snapshot snapshot,
      AccessFilter filter,
      List<Acceptance> acceptances,
      List<String> untrusted) {
    this(snapshot, filter, acceptances, untrusted, List.of());
  }

  /** Makes one that names no untrusted role. */
  public SavedReport(Snapshot snapshot, AccessFilter filter, List<Acceptance> acceptances) {
    this(snapshot, filter, acceptances, List.of());
  }

  /**
   * Reads a report that this or an earlier release wrote, in UTF-8, UTF-16 or UTF-32.
   *
   * @throws IOException if it is unreadable, damaged, of a newer format or larger than 1024 MB. The
   *     message names the file, the line and the cause
   */
  public static SavedReport read(Path file) throws IOException {
    return ReportReader.read(file);
  }

  /**
   * Applies this release's rules to the snapshot, with the saved filter, untrusted roles and
   * acceptances.
   */
  public Report audit() {
    return Audit.defaults()
        .withFilter(filter)
        .withUntrusted(untrusted)
        .withSensitive(sensitive)
        .run(snapshot)
        .accepting(acceptances);
  }
}
