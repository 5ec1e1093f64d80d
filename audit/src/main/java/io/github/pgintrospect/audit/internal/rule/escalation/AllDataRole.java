package io.github.pgintrospect.audit.internal.rule.escalation;

import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.usage.Workload;

/** The remedy is always commented out, since the catalog does not show which tables are needed. */
public final class AllDataRole extends Rule {
  public AllDataRole() {
    super("all-data-role", Severity.HIGH, "A login can read or write all data");
  }

  @Override
  protected void check(Inspection in) {
    in.escalations(
        Severity.HIGH,
        login ->
            in.escalation.toAllData(
                login,
                Workload.READ_ALL,
                "the reports and backups that rely on it; first grant SELECT on what they read"),
        role ->
            "With "
                + role
                + " this login reads every table in every database that it can connect to, and the password hashes in pg_authid.");
    in.escalations(
        Severity.HIGH,
        login ->
            in.escalation.toAllData(
                login,
                Workload.WRITE_ALL,
                "the writes that rely on it; first grant them on their tables"),
        role ->
            "With "
                + role
                + " this login changes every table and sequence in every database that it can connect to.");
  }
}
