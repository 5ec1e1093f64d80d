package io.github.pgintrospect.audit.internal.rule.rowsecurity;

import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Protect;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.rule.Uses;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.List;

/**
 * The remedy is commented out if a trusted role's command would have no policy, or a policy would
 * fail.
 */
public final class RlsDisabled extends Rule {
  public RlsDisabled() {
    super("rls-disabled", Severity.HIGH, "A table has policies, but row security is off");
  }

  @Override
  protected void check(Inspection in) {

    List<SecuredObject> tables =
        in.objects(ObjectKind.TABLE).stream()
            .filter(table -> !Inspection.isSecured(table) && !Workload.policies(table).isEmpty())
            .toList();

    for (SecuredObject table : tables) {
      Uses uses =
          in.held(table, Workload.ROW_COMMANDS)
              .where(row -> !in.inherits(row.role(), table.owner()))
              .usable();
      List<String> names =
          Workload.policies(table).stream().map(p -> SqlText.name(p.name())).toList();
      in.problems.add(
          table,
          new Problem(
              uses.isEmpty() ? Severity.MEDIUM : Severity.HIGH,
              uses.roles(),
              "Its policies have no effect, because row security is not enabled. Whoever has"
                  + " a privilege on it reaches every row.",
              uses.path(table.id() + " ignores the policies " + Words.some(names, 3)),
              Remedy.of(new Protect(table.id(), Protect.By.ROW_SECURITY))
                  .and(
                      // No policy will apply to it.
                      in.heldByUntrusted(table, List.of(TablePrivilege.TRUNCATE))
                          .where(row -> !in.inherits(row.role(), table.owner()))
                          .revoke())));
    }
  }
}
