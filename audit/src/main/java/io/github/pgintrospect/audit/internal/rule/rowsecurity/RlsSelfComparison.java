package io.github.pgintrospect.audit.internal.rule.rowsecurity;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.rule.Uses;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.internal.usage.Workload;
import java.util.List;
import java.util.stream.Stream;

/** The remedy is advice, since only the policy's author knows which column was meant. */
public final class RlsSelfComparison extends Rule {
  public RlsSelfComparison() {
    super("rls-self-comparison", Severity.HIGH, "A policy compares a column with itself");
  }

  @Override
  protected void check(Inspection in) {
    Subjects.eachPolicy(
        in,
        (table, policy) -> {
          List<String> columns =
              Stream.of(policy.oldRows(), policy.newRows())
                  .flatMap(condition -> condition.selfCompared().stream())
                  .map(ObjectId::toString)
                  .distinct()
                  .toList();
          if (!columns.isEmpty()) {
            Uses uses = Subjects.of(in, table, policy, Workload.ROW_COMMANDS);
            in.problems.add(
                table,
                new Problem(
                    uses.isEmpty() ? Severity.LOW : Severity.HIGH,
                    uses.isEmpty() ? policy.roles() : uses.roles(),
                    "A policy compares a column with itself, which tells no row from another. In a subquery, a bare name means the innermost column of that name.",
                    uses.path(
                        Subjects.name(policy, table)
                            + " compares "
                            + Words.some(columns, 3)
                            + " with itself"),
                    Remedy.advice(
                        "Rewrite "
                            + Subjects.name(policy, table)
                            + " with the name of its table before each column")));
          }
        });
  }
}
