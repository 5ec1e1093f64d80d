package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.List;

/**
 * The remedy is commented out if a trusted role's command would have no policy, or a policy would
 * fail.
 */
final class RlsDisabled extends Rule {
  RlsDisabled() {
    super("rls-disabled", Severity.HIGH, "A table has policies, but row security is off");
  }

  @Override
  void check(Inspection in) {

    List<SecuredObject> tables =
        in.objects(ObjectKind.TABLE).stream()
            .filter(table -> !Inspection.isSecured(table) && !Inspection.policies(table).isEmpty())
            .toList();
    if (tables.isEmpty()) {
      return;
    }
    AccessModel enabled = Switch.ROW_SECURITY.turnOn(in.model, table -> false);
    for (SecuredObject table : tables) {
      Uses uses =
          in.held(table, Inspection.ROW_COMMANDS)
              .where(row -> !in.inherits(row.role(), table.owner()))
              .usable();
      List<String> names =
          Inspection.policies(table).stream().map(p -> SqlText.name(p.name())).toList();
      in.problems.add(
          table,
          new Problem(
              uses.isEmpty() ? Severity.MEDIUM : Severity.HIGH,
              uses.roles(),
              "Its policies have no effect, because row security is not enabled. Whoever has"
                  + " a privilege on it reaches every row.",
              uses.path(table.id() + " ignores the policies " + Words.some(names, 3)),
              Remedy.join(
                  Remedy.unlessStopping(
                      in.workload().stoppedBy(enabled, table),
                      List.of("ALTER TABLE " + table.id() + " ENABLE ROW LEVEL SECURITY")),
                  // No policy will apply to it.
                  in.heldByUntrusted(table, List.of(TablePrivilege.TRUNCATE))
                      .where(row -> !in.inherits(row.role(), table.owner()))
                      .revoke())));
    }
  }
}
