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
 */
public record SavedReport(Snapshot snapshot, AccessFilter filter, List<Acceptance> acceptances) {
  /** Copies the list. */
  public SavedReport {
    acceptances = List.copyOf(acceptances);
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

  /** Applies this release's rules to the snapshot, with the saved filter and acceptances. */
  public Report audit() {
    return Audit.defaults().withFilter(filter).run(snapshot).accepting(acceptances);
  }
}
