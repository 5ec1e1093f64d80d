package io.github.pgintrospect.audit.internal.rule.escalation;

import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.OpenGrants;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.privilege.RoutinePrivilege;
import java.util.Comparator;
import java.util.List;

/** A comment in the remedy names every role that can still run the routine afterwards. */
public final class DefinerPublic extends Rule {
  static final List<RoutinePrivilege> EXECUTE = List.of(RoutinePrivilege.EXECUTE);

  public DefinerPublic() {
    super("definer-public", Severity.HIGH, "Everyone can run a SECURITY DEFINER routine");
  }

  @Override
  protected void check(Inspection in) {
    in.eachDefiner(
        (routine, details) -> {
          if (!OpenGrants.toPublic(in, routine, EXECUTE).isEmpty()) {
            OpenGrants grants = OpenGrants.toStrangers(in, routine, RoutinePrivilege.EXECUTE);
            grants.report(
                severity(in, routine),
                "Every role that can use its schema can run it with the rights of "
                    + SqlText.name(routine.owner())
                    + ". PUBLIC gets EXECUTE on a new routine unless that is revoked.",
                remedy(in, routine));
          }
        });
  }

  private static Severity severity(Inspection in, SecuredObject routine) {
    if (in.logins.untrusted().stream()
        .filter(role -> !in.inherits(role, routine.owner()))
        .map(
            role ->
                new Permission(
                    role, RoutinePrivilege.EXECUTE.sqlName(), routine.id(), false, List.of()))
        .anyMatch(call -> in.workload().isUsedByView(call))) {
      return Severity.HIGH;
    } else if (in.runners.byExecute(routine).isEmpty()) {
      return Severity.LOW;
    }
    return in.logins.isSuperuser(routine.owner())
            || in.logins.untrusted().stream()
                .anyMatch(
                    role -> in.reaches(role, routine.id()) && in.runners.couldUse(role, routine))
        ? Severity.HIGH
        : Severity.MEDIUM;
  }

  /** Every grantee is named, since each can run the routine as its owner. */
  static Remedy remedy(Inspection in, SecuredObject routine) {
    OpenGrants all =
        OpenGrants.to(
            grantee -> in.logins.isChecked(grantee) && !in.inherits(grantee, routine.owner()),
            in,
            routine,
            EXECUTE);
    return Remedy.all(
        all.grantees().stream()
            .sorted(Comparator.comparing(grantee -> !grantee.equals(Snapshot.PUBLIC)))
            .map(
                grantee ->
                    grantee.equals(Snapshot.PUBLIC)
                        ? all.revoke(grantee::equals)
                        : all.revoke(grantee::equals)
                            .meantFor(
                                grantee,
                                "the calls of "
                                    + SqlText.name(grantee)
                                    + ", which a grant by name lets run it as its owner"))
            .toList());
  }
}
