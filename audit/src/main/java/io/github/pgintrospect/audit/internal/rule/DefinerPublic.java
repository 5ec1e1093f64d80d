package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.privilege.RoutinePrivilege;

final class DefinerPublic extends Rule {
  DefinerPublic() {
    super("definer-public", Severity.HIGH, "Everyone can run a SECURITY DEFINER routine");
  }

  @Override
  void check(Inspection in) {
    in.eachDefiner(
        (routine, details) ->
            in.publicGrants(
                routine,
                privilege -> severity(in, routine),
                "Every role that can use its schema can run it with the rights of "
                    + SqlText.name(routine.owner())
                    + ". PUBLIC gets EXECUTE on a new routine unless that is revoked."));
  }

  private static Severity severity(Inspection in, SecuredObject routine) {
    if (in.logins.outsiders(RoutinePrivilege.EXECUTE, routine.id(), routine.owner()).isEmpty()) {
      return Severity.LOW;
    }
    return in.logins.isSuperuser(routine.owner()) ? Severity.HIGH : Severity.MEDIUM;
  }
}
