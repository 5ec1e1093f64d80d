package io.github.pgintrospect.audit.internal.rule.rowsecurity;

import io.github.pgintrospect.access.Condition;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.rule.Uses;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.function.Predicate;

/** The remedy is advice, since jobs that name no user may rely on the exception. */
public final class RlsNullUser extends Rule {
  public RlsNullUser() {
    super("rls-null-user", Severity.HIGH, "A policy passes when there is no user");
  }

  @Override
  protected void check(Inspection in) {
    Subjects.eachPolicy(
        in,
        (table, policy) -> {
          if (policy.oldRows().passesWithoutUser() || policy.newRows().passesWithoutUser()) {
            check(in, table, policy);
          }
        });
  }

  private static void check(Inspection in, SecuredObject table, RowPolicy policy) {
    Uses held = Subjects.of(in, table, policy, Workload.ROW_COMMANDS);
    Uses uses =
        held.where(
            row -> {
              Predicate<RowPolicy> passes =
                  each -> {
                    Condition condition = Subjects.condition(each, Uses.command(row));
                    return condition.always()
                        || condition.passesWithoutUser()
                        || (each.equals(policy)
                            && Uses.command(row) == TablePrivilege.UPDATE
                            && each.newRows().passesWithoutUser());
                  };
              return passes.test(policy)
                  && Subjects.met(in, table, row, true).anyMatch(passes)
                  && Subjects.met(in, table, row, false)
                      .allMatch(fence -> passes.test(fence) || isAboutTheRow(fence, row));
            });
    if (uses.isEmpty() && !held.isEmpty()) {
      return;
    }
    in.problems.add(
        table,
        new Problem(
            uses.isEmpty()
                ? Severity.LOW
                : Subjects.hasStranger(in, uses) ? Severity.HIGH : Severity.MEDIUM,
            uses.isEmpty() ? policy.roles() : uses.roles(),
            "A session that has named no user passes the policy for every user's rows.",
            uses.path(
                Subjects.name(policy, table) + " is true when its user or tenant is null or empty"),
            Remedy.advice(
                "Take the exception out of "
                    + Subjects.name(policy, table)
                    + ", and give jobs that need every row a role and a policy of their own")));
  }

  /** Such as NOT deleted, which holds no other user's rows back. */
  private static boolean isAboutTheRow(RowPolicy fence, Permission row) {
    Condition condition = Subjects.condition(fence, Uses.command(row));
    return condition.passes() == Condition.Passes.SOME
        && condition.keys().isEmpty()
        && condition.selfChecked() != null;
  }
}
