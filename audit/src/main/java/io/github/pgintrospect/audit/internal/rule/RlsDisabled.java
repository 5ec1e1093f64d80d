package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.text.Words;
import java.util.List;

final class RlsDisabled extends Rule {
  RlsDisabled() {
    super("rls-disabled", Severity.HIGH, "A table has policies, but row security is off");
  }

  @Override
  void check(Inspection in) {
    in.eachRelation(
        (table, details) -> {
          if (details.rowSecurity() || details.policies().isEmpty()) {
            return;
          }
          Uses uses =
              in.usable(table, Inspection.ROW_COMMANDS)
                  .where(row -> !in.inherits(row.role(), table.owner()));
          List<String> names =
              details.policies().stream().map(p -> SqlText.name(p.name())).toList();
          in.problems.add(
              table,
              new Problem(
                  uses.isEmpty() ? Severity.MEDIUM : Severity.HIGH,
                  uses.roles(),
                  "Its policies have no effect, because row security is not enabled. Whoever has"
                      + " a privilege on it reaches every row.",
                  uses.path(table.id() + " ignores the policies " + Words.some(names, 3)),
                  List.of("ALTER TABLE " + table.id() + " ENABLE ROW LEVEL SECURITY")));
        });
  }
}
