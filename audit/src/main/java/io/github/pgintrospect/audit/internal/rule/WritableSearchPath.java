package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;

final class WritableSearchPath extends Rule {
  WritableSearchPath() {
    super(
        "writable-search-path",
        Severity.HIGH,
        "Others can create objects in a privileged login's search path");
  }

  @Override
  void check(Inspection in) {
    Snapshot snapshot = in.model.snapshot();
    for (RoleEntry role : snapshot.roles()) {
      if (role.login() && isPrivileged(in, role)) {
        List<String> elements =
            Objects.requireNonNullElse(role.searchPath(), snapshot.searchPath());
        report(in, new SearchPath(in, role.name(), elements));
      }
    }
  }

  private static boolean isPrivileged(Inspection in, RoleEntry role) {
    return role.superuser()
        || (in.logins.canConnect(role.name())
            && (role.createRole()
                || role.bypassRowSecurity()
                || !in.escalation.toSuperuser(role.name()).roles().isEmpty()
                || !in.escalation.toServerRoles(role.name()).roles().isEmpty()));
  }

  private static void report(Inspection in, SearchPath path) {
    String role = SqlText.name(path.role());
    for (SearchPath.Opening opening : path.openings()) {
      if (!in.filter.includesSchema(opening.schema())
          || !in.filter.withRoles().includesRole(path.role())) {
        continue;
      }
      Set<String> roles = new TreeSet<>(opening.writers());
      roles.add(path.role());
      in.problems.addRole(
          path.role(),
          new Problem(
              opening.byGrant() ? Severity.HIGH : Severity.MEDIUM,
              roles,
              "Other roles can plant a function or operator that this privileged login's queries"
                  + " pick up by name and run with its rights.",
              List.of(
                  role + " has search_path = " + SearchPath.sql(path.elements()), opening.cause()),
              List.of(
                  "-- Its queries then have to qualify names in the schemas that are left out",
                  "ALTER ROLE %s IN DATABASE %s SET search_path = %s"
                      .formatted(role, in.database, SearchPath.sql(path.safeElements())))));
    }
  }
}
