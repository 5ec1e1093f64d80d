package io.github.pgintrospect.audit.internal.rule.rowsecurity;

import io.github.pgintrospect.access.Blocker;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.internal.change.CreatePolicy;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.rule.Uses;
import io.github.pgintrospect.audit.internal.usage.Workload;
import java.util.List;

public final class RlsNoPolicy extends Rule {
  public RlsNoPolicy() {
    super("rls-no-policy", Severity.LOW, "Row security is on, but no policy lets a row through");
  }

  @Override
  protected void check(Inspection in) {
    if (in.model.snapshot().lacks(Gap.Kind.POLICIES)) {
      return;
    }
    in.eachRelation(
        (table, details) -> {
          // On a partition this is the way to make everyone go through the parent's policies.
          if (!details.rowSecurity()
              || details.policies().stream().anyMatch(RowPolicy::permissive)
              || in.securedAncestor(table).isPresent()) {
            return;
          }
          Uses uses =
              in.held(table, Workload.ROW_COMMANDS)
                  .where(row -> row.blockedBy().contains(Blocker.NO_POLICY));
          in.problems.add(
              table,
              new Problem(
                  uses.isEmpty() ? Severity.INFO : Severity.LOW,
                  uses.roles(),
                  "With no permissive policy, roles that row security binds see an empty table"
                      + " and cannot write to it, whatever they were granted.",
                  uses.path(table.id() + " has row security and no permissive policy"),
                  Remedy.advice(
                          "Put the real condition in place of false, or keep it to record the intent")
                      .and(
                          Remedy.of(
                              new CreatePolicy(
                                  table.id(),
                                  new RowPolicy(
                                      freeName(table, "no_rows"),
                                      "ALL",
                                      true,
                                      List.of(Snapshot.PUBLIC),
                                      "false",
                                      null))))));
        });
  }

  static String freeName(SecuredObject table, String stem) {
    List<String> taken = Workload.policies(table).stream().map(RowPolicy::name).toList();
    String name = stem;
    for (int n = 2; taken.contains(name); n++) {
      name = stem + "_" + n;
    }
    return name;
  }
}
