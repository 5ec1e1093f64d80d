package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import java.util.List;

final class ReplicationLogin extends Rule {
  private static final String WORK = "the standbys, base backups and change streams that use it";
  private static final String DANGER =
      " Replication passes no privilege or policy, so it can copy all data where pg_hba.conf or wal_level allows that, and fill the disk with a slot.";

  ReplicationLogin() {
    super("replication-login", Severity.MEDIUM, "A login can copy the data by replication");
  }

  @Override
  void check(Inspection in) {
    for (RoleEntry login : in.logins.all()) {
      if (login.replication()) {
        String name = SqlText.name(login.name());
        List<String> sql = List.of("ALTER ROLE " + name + " NOREPLICATION");
        in.problems.addRole(
            login.name(),
            new Problem(
                Severity.MEDIUM,
                List.of(login.name()),
                "This login has REPLICATION." + DANGER,
                List.of(name + " has the attribute REPLICATION"),
                in.logins.isStranger(login.name()) ? sql : Remedy.wouldStop(WORK, sql)));
      }
    }
    in.escalations(
        Severity.MEDIUM,
        login -> in.escalation.toReplication(login, WORK),
        roles -> "This login can replicate as " + roles + "." + DANGER);
  }
}
