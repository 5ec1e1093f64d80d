package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.internal.change.Protect;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.policy.Violation;
import io.github.pgintrospect.audit.policy.internal.PolicyDocument.Guard;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Finds the tables with less row security than a policy demands. More is never a violation, so the
 * script never turns it off.
 */
record RowSecurityCheck(AccessModel model, Expectations policy) {
  Optional<Difference> difference(ObjectId id) {
    Guard guard = policy.guards().get(id);
    RelationDetails table = guard == null ? null : policy.objects().table(id).orElse(null);
    if (guard == null || table == null || Guard.Level.of(table).compareTo(guard.level()) >= 0) {
      return Optional.empty();
    }
    Set<Protect.By> lacking = EnumSet.noneOf(Protect.By.class);
    if (!table.rowSecurity()) {
      lacking.add(Protect.By.ROW_SECURITY);
    }
    if (guard.level() == Guard.Level.FORCED && !table.forceRowSecurity()) {
      lacking.add(Protect.By.FORCE);
    }
    Remedy remedy = Remedy.of(new Protect(id, lacking));
    return Optional.of(
        new Difference(
            Violation.Kind.MISSING,
            model.findObject(id).orElseThrow().owner(),
            table.rowSecurity() ? "forced row security" : "row security",
            id,
            "",
            guard.mayLockOut() ? remedy.askedFor() : remedy));
  }

  /** Adds whom it would leave with no rows, and what to do if the review holds it back. */
  Difference explained(Difference found, Set<String> lockedOut, boolean held) {
    List<String> roles =
        lockedOut.contains(Snapshot.PUBLIC)
            ? List.of(Snapshot.PUBLIC)
            : model.snapshot().roles().stream()
                .filter(role -> role.ordinary() && !role.bypassRowSecurity())
                .map(RoleEntry::name)
                .filter(
                    role ->
                        lockedOut.contains(role)
                            || !Collections.disjoint(
                                lockedOut, model.inheritedRoles(role).keySet()))
                .toList();
    Remedy advice =
        Remedy.advice(
            (roles.isEmpty()
                    ? "First see that this work can go on"
                    : "First create a row security policy for them")
                + ", or add "
                + Guard.MAY_LOCK_OUT
                + " to the line");
    return new Difference(
        found.kind(),
        found.role(),
        found.access(),
        found.object(),
        roles.isEmpty() ? "" : "with it " + Words.roles(roles) + " would get no rows",
        held ? advice.and(found.remedy()) : found.remedy());
  }
}
