package io.github.pgintrospect.audit.internal.rule.escalation;

import io.github.pgintrospect.access.ObjectId;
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
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.List;
import java.util.stream.Stream;

/** The remedy is always commented out, since the login may also administer the server. */
public final class SuperuserLogin extends Rule {
  public SuperuserLogin() {
    super("superuser-login", Severity.HIGH, "An application's login is a superuser");
  }

  @Override
  protected void check(Inspection in) {
    String first =
        in.model
            .findObject(ObjectId.of(ObjectKind.SCHEMA, "pg_catalog"))
            .map(SecuredObject::owner)
            .orElse("postgres");
    for (RoleEntry role : in.model.snapshot().roles()) {
      String name = role.name();
      // The first superuser usually makes the tables. An image for containers names it after the
      // application.
      if (role.superuser()
          && role.login()
          && !name.equals("postgres")
          && (!name.equals(first)
              || in.logins.all().stream()
                  .allMatch(login -> tables(in, login.name()).findAny().isEmpty()))) {
        check(in, name, name.equals(first));
      }
    }
  }

  /** A superuser needs no grant, so one that has some was set up for an application's work. */
  private static Stream<SecuredObject> tables(Inspection in, String role) {
    return Stream.concat(Stream.of(role), in.model.inheritedRoles(role).keySet().stream())
        .flatMap(
            holder ->
                in.contents().grantedTo(holder).stream()
                    .filter(object -> holder.equals(role) || !object.owner().equals(holder)))
        .filter(object -> object.relation() != null && object.extension() == null);
  }

  private static void check(Inspection in, String role, boolean first) {
    List<SecuredObject> all = tables(in, role).toList();
    List<SecuredObject> secured = all.stream().filter(Inspection::isSecured).toList();
    if (all.isEmpty()) {
      return;
    }
    String name = SqlText.name(role);
    List<String> tables =
        (secured.isEmpty() ? all : secured)
            .stream().map(table -> table.id().toString()).distinct().toList();
    in.problems.addRole(
        role,
        new Problem(
            secured.isEmpty() ? Severity.MEDIUM : Severity.HIGH,
            List.of(role),
            "It is a superuser that logs in and works with tables, as an application does. No privilege or policy limits it, so one injected statement controls the server.",
            List.of(
                name + " is a superuser and can log in",
                name
                    + " owns or has grants on "
                    + Words.some(tables, 3)
                    + (secured.isEmpty() ? "" : ", with row security")),
            first
                ? Remedy.advice(
                    "Give the application a login of its own, since "
                        + name
                        + " must stay a superuser")
                : Remedy.of(new SetAttribute(role, Attribute.SUPERUSER, false))
                    .wouldStop("all that it does as a superuser, in every database")));
  }
}
