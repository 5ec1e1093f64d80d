package io.github.pgintrospect.audit.internal.rule.rowsecurity;

import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.AlterPolicy;
import io.github.pgintrospect.access.internal.change.CreatePolicy;
import io.github.pgintrospect.access.internal.change.DropPolicy;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.rule.Uses;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.List;

/**
 * The remedy is commented out unless the policy is for PUBLIC or untrusted roles, and other plain
 * policies admit all of its writers.
 */
public final class RlsAlwaysTrue extends Rule {

  public RlsAlwaysTrue() {
    super("rls-always-true", Severity.HIGH, "A write policy is always true");
  }

  @Override
  protected void check(Inspection in) {
    in.eachRelation(
        (table, details) -> {
          for (RowPolicy policy : details.policies()) {
            if (details.rowSecurity() && policy.permissive()) {
              check(in, table, policy);
            }
          }
        });
  }

  private static void check(Inspection in, SecuredObject table, RowPolicy policy) {
    List<TablePrivilege> open =
        Inspection.WRITES.stream()
            .filter(command -> Conditions.isOpen(policy, command))
            .filter(
                command ->
                    !policy.roles().stream()
                        .allMatch(role -> Conditions.restrict(in, table, role, command)))
            .toList();
    if (open.isEmpty()) {
      return;
    }
    Uses held =
        in.held(table, open)
            .where(row -> in.isBound(row.role(), Uses.command(row), table.id()))
            .where(row -> in.appliesTo(policy, row.role()))
            .where(row -> !Conditions.restrict(in, table, row.role(), Uses.command(row)));
    Uses uses = held.usable();
    // A policy for a named role is often how a trusted service is let in.
    Severity used =
        policy.roles().stream().anyMatch(in::servesStrangers) ? Severity.HIGH : Severity.MEDIUM;
    in.problems.add(
        table,
        new Problem(
            uses.isEmpty() ? Severity.LOW : used,
            uses.isEmpty() ? policy.roles() : uses.roles(),
            "A policy that is always true lets its roles write rows that are not theirs, whatever the other permissive policies say.",
            uses.path(
                "policy %s on %s lets %s %s any row"
                    .formatted(
                        SqlText.name(policy.name()),
                        table.id(),
                        Words.roles(policy.roles()),
                        Inspection.names(open))),
            remedy(in, table, policy)));
  }

  private static Remedy remedy(Inspection in, SecuredObject table, RowPolicy policy) {
    ObjectId id = table.id();
    String name = policy.name();
    String using = policy.using();
    boolean oldRows = policy.oldRows().always();
    boolean newRows = policy.check() != null && policy.newRows().always();
    if (using != null && !oldRows && Conditions.canRepeat(using)) {
      return Remedy.of(new AlterPolicy(id, name, null, null, using))
          .wouldStop(
              "each write that leaves a row which its writer cannot see, such as handing it over");
    }
    Remedy closed =
        policy.covers("SELECT") && oldRows
            ? Remedy.advice("This keeps reading open")
                .and(
                    Remedy.of(
                        new DropPolicy(id, name),
                        new CreatePolicy(
                            id, new RowPolicy(name, "SELECT", true, policy.roles(), "true", null))))
            : Remedy.of(
                new AlterPolicy(
                    id, name, null, oldRows ? "false" : null, newRows ? "false" : null));
    boolean hasRealPart = (using != null && !oldRows) || (policy.check() != null && !newRows);
    return policy.roles().stream().allMatch(in.logins::isStranger)
            && !hasRealPart
            && arePlain(table)
        ? closed
        : closed.wouldStop(
            "the writes of "
                + Words.roles(policy.roles())
                + " that only this policy admits; first write a policy with the real condition");
  }

  /** Behind "true OR", a condition that would fail has never been run. */
  private static boolean arePlain(SecuredObject table) {
    return Workload.clauses(table).stream()
        .filter(
            clause ->
                clause.kind() == Clause.Kind.POLICY_USING
                    || clause.kind() == Clause.Kind.POLICY_CHECK)
        .allMatch(clause -> clause.uses().isEmpty());
  }
}
