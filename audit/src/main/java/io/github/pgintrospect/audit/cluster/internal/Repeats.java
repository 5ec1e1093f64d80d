package io.github.pgintrospect.audit.cluster.internal;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Acceptance;
import io.github.pgintrospect.audit.Finding;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.Severity;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Remembers the findings about the whole server, which each database's report has again. */
public final class Repeats {
  private static final Set<String> OF_THE_SERVER =
      Set.of("role", "database", "tablespace", "parameter", "pg_hba.conf");

  private final Map<List<Object>, String> firstOpenIn = new HashMap<>();

  /** Returns the report with those findings accepted that were open in an earlier one. */
  public Report mark(Report report) {
    List<Acceptance> repeats = new ArrayList<>();
    for (Finding finding : report.openFindings(Severity.INFO)) {
      if (OF_THE_SERVER.contains(finding.objectType())) {
        String earlier =
            firstOpenIn.putIfAbsent(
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
    return report.accepting(repeats);
  }
}
