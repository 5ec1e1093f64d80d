package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.RoutinePrivilege;
import java.util.List;
import java.util.function.Predicate;

/** A comment in the remedy names every role that can still run the routine afterwards. */
final class DefinerPublic extends Rule {
  static final List<RoutinePrivilege> EXECUTE = List.of(RoutinePrivilege.EXECUTE);

  DefinerPublic() {
    super("definer-public", Severity.HIGH, "Everyone can run a SECURITY DEFINER routine");
  }

  @Override
  void check(Inspection in) {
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
    } else if (in.logins
        .outsiders(RoutinePrivilege.EXECUTE, routine.id(), routine.owner())
        .isEmpty()) {
      return Severity.LOW;
    }
    return in.logins.isSuperuser(routine.owner())
            || in.logins.untrusted().stream().anyMatch(role -> in.reaches(role, routine.id()))
        ? Severity.HIGH
        : Severity.MEDIUM;
  }

  /**
   * Revokes what strangers got without anyone deciding it: as PUBLIC, or by default privileges.
   * Every other grantee is named, since it can still run the routine.
   */
  static List<String> remedy(Inspection in, SecuredObject routine) {
    OpenGrants all =
        OpenGrants.to(
            grantee -> in.logins.isChecked(grantee) && !in.inherits(grantee, routine.owner()),
            in,
            routine,
            EXECUTE);
    Predicate<String> unchosen =
        grantee ->
            grantee.equals(Snapshot.PUBLIC)
                || (in.logins.isStranger(grantee) && comesByDefault(in, routine, grantee));
    List<String> others = all.grantees().stream().filter(unchosen.negate()).toList();
    return Remedy.join(
        all.revocation(unchosen).sql(),
        Remedy.wouldStop(
            "the calls of "
                + Words.roles(others)
                + ", which a grant by name lets run it as its owner",
            all.revoke(others::contains)));
  }

  private static boolean comesByDefault(Inspection in, SecuredObject routine, String grantee) {
    return in.model.snapshot().defaultPrivileges().stream()
        .filter(
            defaults ->
                defaults.kind() == ObjectKind.ROUTINE && defaults.owner().equals(routine.owner()))
        .filter(
            defaults ->
                defaults.schema() == null || defaults.schema().equals(routine.id().schema()))
        .flatMap(defaults -> defaults.acl().stream())
        .anyMatch(entry -> entry.grantee().equals(grantee));
  }
}
