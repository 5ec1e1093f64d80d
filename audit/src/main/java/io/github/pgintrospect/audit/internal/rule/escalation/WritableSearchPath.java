package io.github.pgintrospect.audit.internal.rule.escalation;

import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.SetForLogin;
import io.github.pgintrospect.access.internal.change.SetRoutinePath;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;

/** The remedy is commented out if it leaves a schema that exists out of the path. */
public final class WritableSearchPath extends Rule {
  public WritableSearchPath() {
    super(
        "writable-search-path",
        Severity.HIGH,
        "Others can create objects in a privileged login's search path");
  }

  @Override
  protected void check(Inspection in) {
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
                || !in.escalation.toProviderRoles(role.name()).roles().isEmpty()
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
                  role + " has search_path = " + SetRoutinePath.value(path.elements()),
                  opening.cause()),
              remedy(in, path)));
    }
  }

  private static Remedy remedy(Inspection in, SearchPath path) {
    SearchPath.Repair repair = path.repair(false);
    Function<List<String>, Remedy> alter =
        schemas ->
            Remedy.of(new SetForLogin(path.role(), SetForLogin.Setting.SEARCH_PATH, schemas));
    Remedy shorter =
        repair.kept().equals(path.elements()) ? Remedy.NONE : alter.apply(repair.kept());
    if (repair.kept().isEmpty()) {
      shorter = shorter.wouldStop("the login from using those schemas once they are made");
    } else if (in.model.snapshot().lacks(Gap.Kind.SERVER_SEARCH_PATH)
        || in.model.snapshot().lacks(Gap.Kind.SEARCH_PATHS)) {
      shorter =
          shorter.wouldStop(
              "the use of any schema that is in its path but could not be seen there");
    }
    return repair.closing().and(shorter).and(repair.rest(alter.apply(repair.safe())));
  }
}
