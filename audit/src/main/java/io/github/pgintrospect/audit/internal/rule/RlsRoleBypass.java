package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

final class RlsRoleBypass extends Rule {
  RlsRoleBypass() {
    super("rls-role-bypass", Severity.MEDIUM, "A login can use BYPASSRLS on tables with policies");
  }

  @Override
  void check(Inspection in) {
    List<SecuredObject> secured =
        in.objects(ObjectKind.TABLE).stream().filter(Inspection::isSecured).toList();
    for (RoleEntry role : in.model.snapshot().roles()) {
      List<String> logins = in.logins.actingAs(role.name());
      if (!role.bypassRowSecurity() || role.superuser() || logins.isEmpty()) {
        continue;
      }
      List<String> tables =
          secured.stream()
              .filter(table -> reaches(in, role.name(), table))
              .map(table -> table.id().toString())
              .toList();
      if (!tables.isEmpty()) {
        String name = SqlText.name(role.name());
        Set<String> roles = new TreeSet<>(logins);
        roles.add(role.name());
        in.problems.addRole(
            role.name(),
            new Problem(
                Severity.MEDIUM,
                roles,
                "It has BYPASSRLS, so no policy limits it on the tables that it can use.",
                List.of(
                    logins.equals(List.of(role.name()))
                        ? name + " can log in"
                        : Words.roles(logins) + " can act as " + name,
                    name + " has privileges on " + Words.some(tables, 3)),
                List.of("ALTER ROLE " + name + " NOBYPASSRLS")));
      }
    }
  }

  private static boolean reaches(Inspection in, String role, SecuredObject table) {
    for (SecuredObject part : in.withColumns(table)) {
      for (String command : Inspection.ROW_COMMANDS) {
        if (in.model.privileges(part.id().kind()).contains(command)
            && in.model.has(role, command, part.id())) {
          return true;
        }
      }
    }
    return false;
  }
}
