package io.github.pgintrospect.audit.internal.rule.rowsecurity;

import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.CreatePolicy;
import io.github.pgintrospect.access.internal.change.Protect;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.rule.Uses;
import io.github.pgintrospect.audit.internal.usage.Workload;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The remedy is commented out where the policies cannot be copied, or would shut a grantee out. */
public final class RlsPartitionBypass extends Rule {
  public RlsPartitionBypass() {
    super(
        "rls-partition-bypass",
        Severity.HIGH,
        "A partition or its parent gives a way around the other's policies");
  }

  @Override
  protected void check(Inspection in) {
    in.eachRelation(
        (table, details) -> {
          if (!details.rowSecurity()) {
            in.securedAncestor(table).ifPresent(parent -> check(in, table, parent));
            return;
          }
          // A parent beneath a table with row security is reported against that one.
          in.lineage(table).stream()
              .filter(
                  parent -> !Inspection.isSecured(parent) && in.securedAncestor(parent).isEmpty())
              .forEach(parent -> check(in, parent, table));
        });
  }

  private static void check(Inspection in, SecuredObject open, SecuredObject secured) {
    Uses uses =
        in.held(open, Workload.ROW_COMMANDS)
            .where(row -> in.isBound(row.role(), Uses.command(row), secured.id()))
            .usable();
    if (!uses.isEmpty()) {
      in.problems.add(
          open,
          new Problem(
              Severity.HIGH,
              uses.roles(),
              "Only the policies of the table that a query names apply. The same rows can be"
                  + " reached through a table that has no row security.",
              uses.path(open.id() + " has no row security, unlike " + secured.id()),
              remedy(in, open, secured, uses)));
    }
  }

  /** With its parent's policies, a partition gives each role the rows that the parent does. */
  private static Remedy remedy(
      Inspection in, SecuredObject open, SecuredObject secured, Uses uses) {
    if (Inspection.details(open).form() == RelationDetails.Form.FOREIGN_TABLE) {
      return uses.revoke();
    }
    boolean owner = !uses.where(row -> in.inherits(row.role(), open.owner())).isEmpty();
    Protect enable =
        new Protect(
            open.id(),
            owner
                ? Set.of(Protect.By.ROW_SECURITY, Protect.By.FORCE)
                : Set.of(Protect.By.ROW_SECURITY));
    List<RowPolicy> policies = Workload.policies(secured);
    if (in.securedAncestor(open).isEmpty()
        || !Workload.policies(open).isEmpty()
        || !policies.stream().allMatch(policy -> canCopy(in, policy, secured))) {
      return Remedy.of(enable)
          .wouldStop("each statement that names the open table, until that has fitting policies");
    }
    List<Change> changes = new ArrayList<>();
    policies.forEach(policy -> changes.add(new CreatePolicy(open.id(), policy, secured.id())));
    changes.add(enable);
    return Remedy.of(changes);
  }

  /** An expression that names its own table would not fit another, and a fault is not to spread. */
  private static boolean canCopy(Inspection in, RowPolicy policy, SecuredObject table) {
    String self = SqlText.name(table.id().name()) + '.';
    return !in.model.snapshot().lacks(Gap.Kind.POLICIES)
        && Stream.of(policy.using(), policy.check())
            .allMatch(text -> text == null || (Conditions.canRepeat(text) && !text.contains(self)))
        && Inspection.WRITES.stream()
            .noneMatch(command -> policy.permissive() && Conditions.isOpen(policy, command));
  }
}
