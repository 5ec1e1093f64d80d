package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.List;
import java.util.regex.Pattern;

final class AlterSystem extends Rule {
  /** Settings that name a program, a library or a file for the server to use. */
  private static final Pattern RUNS_CODE =
      Pattern.compile(".*_(command|library|libraries|path|file|filename|directory|provider)");

  AlterSystem() {
    super("alter-system", Severity.HIGH, "A role can change the server's configuration");
  }

  @Override
  void check(Inspection in) {
    List<String> privilege = List.of("ALTER SYSTEM");
    for (SecuredObject parameter : in.objects(ObjectKind.PARAMETER)) {
      boolean runsCode = RUNS_CODE.matcher(parameter.id().name()).matches();
      for (AclEntry entry : parameter.acl()) {
        if (entry.privileges().containsAll(privilege) && !in.logins.isSuperuser(entry.grantee())) {
          in.problems.add(
              parameter,
              new Problem(
                  runsCode ? Severity.HIGH : Severity.LOW,
                  List.of(entry.grantee()),
                  "A role that is no superuser can change this setting for the whole server"
                      + (runsCode ? ", and with it which code or files the server uses." : "."),
                  List.of(Words.grant(entry, privilege, parameter.id())),
                  in.sql.revoke(entry.grantee(), privilege, parameter.id())));
        }
      }
    }
  }
}
