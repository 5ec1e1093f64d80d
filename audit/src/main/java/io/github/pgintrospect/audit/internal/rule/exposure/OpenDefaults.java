package io.github.pgintrospect.audit.internal.rule.exposure;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.DefaultPrivileges;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.internal.change.SetDefault;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.List;

public final class OpenDefaults extends Rule {
  public OpenDefaults() {
    super("open-defaults", Severity.MEDIUM, "Default privileges open future objects");
  }

  @Override
  protected void check(Inspection in) {
    for (DefaultPrivileges defaults : in.model.snapshot().defaultPrivileges()) {
      if (defaults.schema() != null && !in.filter.includesSchema(defaults.schema())) {
        continue;
      }
      for (AclEntry entry : defaults.acl()) {
        if (entry.grantee().equals(Snapshot.PUBLIC)) {
          toPublic(in, defaults, entry);
        } else if (defaults.kind() == ObjectKind.TABLE
            && in.servesStrangers(entry.grantee())
            && !entry.grantee().equals(defaults.owner())) {
          toUntrusted(in, defaults, entry);
        } else if (!entry.grantable().isEmpty()
            && !entry.grantee().equals(defaults.owner())
            && !in.logins.isSuperuser(entry.grantee())) {
          report(
              in,
              defaults,
              entry,
              entry.grantable(),
              "Each new object will come with a grant option, so its owner will not decide alone"
                  + " who gets access.",
              Remedy.of(
                  new SetDefault(
                      SetDefault.Action.REVOKE_OPTION,
                      entry.grantee(),
                      entry.grantable(),
                      defaults)));
        }
      }
    }
  }

  private static void toUntrusted(Inspection in, DefaultPrivileges defaults, AclEntry entry) {
    Remedy sql = revoke(defaults, entry);
    report(
        in,
        defaults,
        entry,
        entry.privileges(),
        "Each new table and view will be open to an untrusted role until it gets row security, with no GRANT that anyone reviews.",
        in.logins.isStranger(entry.grantee())
            ? Remedy.advice("A new table that strangers are to use then needs a GRANT").and(sql)
            : sql.wouldStop("the group's trusted members from using new tables"));
  }

  private static void toPublic(Inspection in, DefaultPrivileges defaults, AclEntry entry) {
    // An entry for all schemas starts as a copy of the built-in defaults, which are open too.
    boolean builtIn =
        defaults.kind() == ObjectKind.TYPE
            || (defaults.kind() == ObjectKind.ROUTINE && defaults.schema() == null);
    if (!builtIn) {
      report(
          in,
          defaults,
          entry,
          entry.privileges(),
          "Each new object will be open to every role, with no GRANT that anyone reviews.",
          revoke(defaults, entry));
    }
  }

  private static void report(
      Inspection in,
      DefaultPrivileges defaults,
      AclEntry entry,
      List<String> privileges,
      String reason,
      Remedy remedy) {
    in.problems.add(
        defaults,
        new Problem(
            Severity.MEDIUM,
            List.of(entry.grantee()),
            reason,
            List.of(
                Words.grant(entry, privileges, defaults.describe())
                    + (entry.grantable().isEmpty() ? "" : " with grant option")),
            remedy));
  }

  private static Remedy revoke(DefaultPrivileges defaults, AclEntry entry) {
    return Remedy.of(
        new SetDefault(SetDefault.Action.REVOKE, entry.grantee(), entry.privileges(), defaults));
  }
}
