package io.github.pgintrospect.audit.internal.rule.grants;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Problems;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** The remedy is commented out on the same terms as that of {@link MissingSchemaUsage}. */
public final class MissingConnect extends Rule {
  public MissingConnect() {
    super("missing-connect", Severity.LOW, "A login has grants here but cannot connect");
  }

  @Override
  protected void check(Inspection in) {
    if (in.logins.all().stream().allMatch(login -> in.logins.canConnect(login.name()))) {
      return;
    }
    Set<String> grantees = new HashSet<>();
    for (SecuredObject object :
        in.objects(
            ObjectKind.TABLE,
            ObjectKind.COLUMN,
            ObjectKind.SEQUENCE,
            ObjectKind.ROUTINE,
            ObjectKind.SCHEMA)) {
      for (AclEntry entry : object.acl()) {
        // What an extension gives pg_monitor is not meant for any one login.
        if (!Problems.isAsShipped(object) && grantees.add(entry.grantee())) {
          report(in, object, entry);
        }
      }
    }
  }

  private static void report(Inspection in, SecuredObject example, AclEntry entry) {
    for (String login : in.logins.heirsOf(entry.grantee())) {
      if (!in.logins.canConnect(login)) {
        in.problems.addRole(
            login,
            new Problem(
                Severity.LOW,
                List.of(login),
                "This login has privileges in the database but may not connect to it.",
                List.of(Words.grant(entry, entry.privileges(), example.id())),
                Remedy.advice(
                        "If it is meant to stay out, revoke its grants or memberships instead")
                    .and(Remedy.of(new Grant(login, DatabasePrivilege.CONNECT, in.database)))));
      }
    }
  }
}
