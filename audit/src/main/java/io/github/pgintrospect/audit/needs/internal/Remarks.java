package io.github.pgintrospect.audit.needs.internal;

import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.needs.Needs;
import java.util.List;
import java.util.stream.Stream;

/** The sentences that every form of the answer has. */
public final class Remarks {
  private Remarks() {}

  public static String rowSecurity(Observation.GuardedTable guarded) {
    String role = SqlText.name(guarded.role());
    String start =
        "Row security on %s binds %s for %s".formatted(guarded.table(), role, guarded.command());
    if (guarded.admitted().contains(Snapshot.PUBLIC)
        || guarded.admitted().contains(guarded.role())) {
      return start + ": it gets only the rows that the policies admit.";
    }
    return start
        + (guarded.admitted().isEmpty()
            ? ", and no policy admits a row."
            : ", and only a member of "
                + Words.roles(guarded.admitted())
                + " gets any row, which may take more privileges.");
  }

  /** Says so if the needs of several databases were put together. */
  public static String caveat(Needs needs) {
    List<String> databases =
        needs.observations().keySet().stream()
            .flatMap(
                each ->
                    each instanceof Observation.Login login
                        ? Stream.of(SqlText.name(login.database()))
                        : Stream.empty())
            .distinct()
            .toList();
    return Needs.CAVEAT
        + (databases.size() < 2
            ? ""
            : " The needs in "
                + Words.some(databases, 3)
                + " are taken for those of one database.");
  }
}
