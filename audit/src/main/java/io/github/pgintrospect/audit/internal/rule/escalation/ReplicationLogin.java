package io.github.pgintrospect.audit.internal.rule.escalation;

import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import java.util.List;

public final class ReplicationLogin extends Rule {
  private static final String WORK = "the standbys, base backups and change streams that use it";
  private static final String DANGER =
      " Replication passes no privilege or policy, so it can copy all data where pg_hba.conf or wal_level allows that, and fill the disk with a slot.";

  public ReplicationLogin() {
    super("replication-login", Severity.MEDIUM, "A login can copy the data by replication");
  }

  @Override
  protected void check(Inspection in) {
    for (RoleEntry login : in.logins.all()) {
      if (login.replication()) {
        String name = SqlText.name(login.name());
        Remedy sql = Remedy.of(new SetAttribute(login.name(), Attribute.REPLICATION, false));
        in.problems.addRole(
            login.name(),
            new Problem(
                Severity.MEDIUM,
                List.of(login.name()),
                "This login has REPLICATION." + DANGER,
                List.of(name + " has the attribute REPLICATION"),
                in.logins.isStranger(login.name()) ? sql : sql.wouldStop(WORK)));
      }
    }
    in.escalations(
        Severity.MEDIUM,
        login -> in.escalation.toReplication(login, WORK),
        roles -> "This login can replicate as " + roles + "." + DANGER);
  }
}
