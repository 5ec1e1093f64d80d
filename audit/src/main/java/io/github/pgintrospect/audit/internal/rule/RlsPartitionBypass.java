package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.RowSecurity;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.privilege.Privilege;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The remedy is commented out where the policies cannot be copied, or would shut a grantee out. */
final class RlsPartitionBypass extends Rule {
  RlsPartitionBypass() {
    super(
        "rls-partition-bypass",
        Severity.HIGH,
        "A partition or its parent gives a way around the other's policies");
  }

  @Override
  void check(Inspection in) {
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
        in.held(open, Inspection.ROW_COMMANDS)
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
  private static List<String> remedy(
      Inspection in, SecuredObject open, SecuredObject secured, Uses uses) {
    if (Inspection.details(open).form() == RelationDetails.Form.FOREIGN_TABLE) {
      return uses.revoke();
    }
    boolean owner = !uses.where(row -> in.inherits(row.role(), open.owner())).isEmpty();
    String enable =
        "ALTER TABLE "
            + open.id()
            + " ENABLE ROW LEVEL SECURITY"
            + (owner ? ", FORCE ROW LEVEL SECURITY" : "");
    List<RowPolicy> policies = Inspection.policies(secured);
    if (in.securedAncestor(open).isEmpty()
        || !Inspection.policies(open).isEmpty()
        || !policies.stream().allMatch(policy -> canCopy(in, policy, secured))) {
      return Remedy.wouldStop(
          "each statement that names the open table, until that has fitting policies",
          List.of(enable));
    }
    List<String> sql = new ArrayList<>();
    for (RowPolicy policy : policies) {
      sql.add(
          "CREATE POLICY %s ON %s%s FOR %s TO %s%s%s"
              .formatted(
                  SqlText.name(policy.name()),
                  open.id(),
                  policy.permissive() ? "" : " AS RESTRICTIVE",
                  Inspection.ROW_COMMANDS.stream()
                      .map(Privilege::sqlName)
                      .filter(policy.command()::equals)
                      .findFirst()
                      .orElse("ALL"),
                  Conditions.roles(policy),
                  policy.using() == null ? "" : " USING (" + policy.using() + ")",
                  policy.check() == null ? "" : " WITH CHECK (" + policy.check() + ")"));
    }
    sql.add(enable);
    List<String> stopped =
        in.workload().granted(open).stream()
            .filter(
                work ->
                    !in.logins.isStranger(work.role())
                        && (owner || !in.inherits(work.role(), open.owner())))
            .filter(
                work ->
                    in.model.findRole(work.role()).filter(RoleEntry::bypassRowSecurity).isEmpty())
            .filter(work -> !worksAlike(in, work, secured))
            .map(Workload.Work::toString)
            .toList();
    return Remedy.unlessStopping(stopped, sql);
  }

  private static boolean worksAlike(Inspection in, Workload.Work work, SecuredObject parent) {
    return in.model.rowSecurity(work.role(), work.command(), parent.id()) == RowSecurity.FILTERED
        && in.workload()
            .answer(new Workload.Work(work.role(), work.command(), parent.id()))
            .allowed();
  }

  /** An expression that names its own table would not fit another, and a fault is not to spread. */
  private static boolean canCopy(Inspection in, RowPolicy policy, SecuredObject table) {
    String self = SqlText.name(table.id().name()) + '.';
    return !in.model.snapshot().lacks(Gap.Kind.POLICIES)
        && Stream.of(policy.using(), policy.check())
            .allMatch(text -> text == null || (Conditions.canRepeat(text) && !text.contains(self)))
        && RlsAlwaysTrue.WRITES.stream()
            .noneMatch(command -> policy.permissive() && Conditions.isOpen(policy, command));
  }
}
