package io.github.pgintrospect.audit.internal.rule.rowsecurity;

import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** The remedy is commented out for a trusted role, since a backup needs the attribute. */
public final class RlsRoleBypass extends Rule {
  public RlsRoleBypass() {
    super("rls-role-bypass", Severity.HIGH, "A login can use BYPASSRLS on tables with policies");
  }

  @Override
  protected void check(Inspection in) {
    List<SecuredObject> secured =
        in.objects(ObjectKind.TABLE).stream().filter(Inspection::isSecured).toList();
    for (RoleEntry role : in.model.snapshot().roles()) {
      List<String> logins = in.logins.actingAs(role.name());
      if (!role.bypassRowSecurity() || role.superuser() || logins.isEmpty()) {
        continue;
      }
      List<String> tables =
          secured.stream()
              .filter(
                  table ->
                      Workload.ROW_COMMANDS.stream()
                          .anyMatch(command -> in.hasAny(role.name(), command, table)))
              .map(table -> table.id().toString())
              .toList();
      if (!tables.isEmpty()) {
        String name = SqlText.name(role.name());
        Remedy sql = Remedy.of(new SetAttribute(role.name(), Attribute.BYPASSRLS, false));
        Set<String> roles = new TreeSet<>(logins);
        roles.add(role.name());
        in.problems.addRole(
            role.name(),
            new Problem(
                in.logins.untrusted().contains(role.name()) ? Severity.HIGH : Severity.MEDIUM,
                roles,
                "It has BYPASSRLS, so no policy limits it on the tables that it can use.",
                List.of(
                    logins.equals(List.of(role.name()))
                        ? name + (role.login() ? " can log in" : " is untrusted")
                        : Words.roles(logins) + " can act as " + name,
                    name + " has privileges on " + Words.some(tables, 3)),
                in.logins.isStranger(role.name())
                    ? sql
                    : sql.wouldStop(
                        "its work on rows that no policy gives it, such as a backup, in every database")));
      }
    }
  }
}
