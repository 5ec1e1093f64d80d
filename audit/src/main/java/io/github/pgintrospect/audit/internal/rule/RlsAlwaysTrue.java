package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.expression.PolicyText;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.List;

/**
 * The remedy is commented out unless the policy is for PUBLIC or untrusted roles, and other plain
 * policies admit all of its writers.
 */
final class RlsAlwaysTrue extends Rule {
  static final List<TablePrivilege> WRITES =
      List.of(TablePrivilege.INSERT, TablePrivilege.UPDATE, TablePrivilege.DELETE);

  RlsAlwaysTrue() {
    super("rls-always-true", Severity.HIGH, "A write policy is always true");
  }

  @Override
  void check(Inspection in) {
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
        WRITES.stream()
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

  private static List<String> remedy(Inspection in, SecuredObject table, RowPolicy policy) {
    String name = "POLICY " + SqlText.name(policy.name()) + " ON " + table.id();
    String using = policy.using();
    boolean forStrangers = policy.roles().stream().allMatch(in.logins::isStranger);
    String writes =
        "the writes of " + Words.roles(policy.roles()) + " that only this policy admits";
    if (using != null && !PolicyText.isTrue(using) && Conditions.canRepeat(using)) {
      List<String> sql = List.of("ALTER " + name + " WITH CHECK (" + using + ")");
      return Remedy.wouldStop(
          "each write that leaves a row which its writer cannot see, such as handing it over", sql);
    }
    List<String> sql =
        policy.covers("SELECT") && PolicyText.isTrue(using)
            ? List.of(
                "-- This keeps reading open",
                "DROP " + name,
                "CREATE " + name + " FOR SELECT TO " + Conditions.roles(policy) + " USING (true)")
            : List.of(
                "ALTER "
                    + name
                    + (PolicyText.isTrue(using) ? " USING (false)" : "")
                    + (PolicyText.isTrue(policy.check()) ? " WITH CHECK (false)" : ""));
    boolean hasRealPart =
        (using != null && !PolicyText.isTrue(using))
            || (policy.check() != null && !PolicyText.isTrue(policy.check()));
    return forStrangers && !hasRealPart && othersAdmitItsWriters(in, table, policy)
        ? sql
        : Remedy.wouldStop(writes + "; first write a policy with the real condition", sql);
  }

  /** Only a plain condition counts: behind "true OR", one that would fail has never been run. */
  private static boolean othersAdmitItsWriters(Inspection in, SecuredObject table, RowPolicy open) {
    List<RowPolicy> others =
        Inspection.policies(table).stream()
            .filter(
                policy ->
                    policy.permissive()
                        && !PolicyText.isFalse(policy.using())
                        && !PolicyText.isFalse(policy.check()))
            .filter(
                policy -> WRITES.stream().noneMatch(command -> Conditions.isOpen(policy, command)))
            .toList();
    return Workload.clauses(table).stream()
            .filter(
                clause ->
                    clause.kind() == Clause.Kind.POLICY_USING
                        || clause.kind() == Clause.Kind.POLICY_CHECK)
            .allMatch(clause -> clause.uses().isEmpty())
        && in.held(table, WRITES)
            .where(row -> open.covers(row.privilege()) && in.appliesTo(open, row.role()))
            .where(row -> in.isBound(row.role(), Uses.command(row), table.id()))
            .where(
                row ->
                    others.stream()
                        .noneMatch(
                            policy ->
                                Conditions.hasSay(policy, Uses.command(row))
                                    && in.appliesTo(policy, row.role())))
            .isEmpty();
  }
}
