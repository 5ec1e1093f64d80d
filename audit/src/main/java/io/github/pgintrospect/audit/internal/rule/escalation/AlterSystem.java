package io.github.pgintrospect.audit.internal.rule.escalation;

import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.OpenGrants;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.ParameterPrivilege;
import java.util.List;
import java.util.regex.Pattern;

public final class AlterSystem extends Rule {
  /** Settings that name a program, a library or a file for the server to use. */
  private static final Pattern RUNS_CODE =
      Pattern.compile(".*_(command|library|libraries|path|file|filename|directory|provider)");

  public AlterSystem() {
    super("alter-system", Severity.HIGH, "A role can change the server's configuration");
  }

  @Override
  protected void check(Inspection in) {

    for (SecuredObject parameter : in.objects(ObjectKind.PARAMETER)) {
      OpenGrants grants =
          OpenGrants.to(
              in.logins::isChecked, in, parameter, List.of(ParameterPrivilege.ALTER_SYSTEM));
      boolean runsCode = RUNS_CODE.matcher(parameter.id().name()).matches();
      if (!grants.isEmpty()) {
        grants.report(
            runsCode ? Severity.HIGH : Severity.LOW,
            "A role that is no superuser can change this setting for the whole server"
                + (runsCode ? ", and with it which code or files the server uses." : "."),
            grants.revoke());
      }
    }
  }
}
