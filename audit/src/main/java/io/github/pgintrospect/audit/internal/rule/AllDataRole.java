package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.audit.Severity;

/** The remedy is always commented out, since the catalog does not show which tables are needed. */
final class AllDataRole extends Rule {
  AllDataRole() {
    super("all-data-role", Severity.HIGH, "A login can read or write all data");
  }

  @Override
  void check(Inspection in) {
    in.escalations(
        Severity.HIGH,
        login ->
            in.escalation.toAllData(
                login,
                Escalation.READ_ALL,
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
                Escalation.WRITE_ALL,
                "the writes that rely on it; first grant them on their tables"),
        role ->
            "With "
                + role
                + " this login changes every table and sequence in every database that it can connect to.");
  }
}
