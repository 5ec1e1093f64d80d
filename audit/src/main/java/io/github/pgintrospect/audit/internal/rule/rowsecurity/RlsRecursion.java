package io.github.pgintrospect.audit.internal.rule.rowsecurity;

import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.usage.Work;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.List;
import java.util.Optional;

public final class RlsRecursion extends Rule {
  public RlsRecursion() {
    super("rls-recursion", Severity.MEDIUM, "Policies refer to each other without end");
  }

  @Override
  protected void check(Inspection in) {
    in.eachRelation(
        (table, details) -> {
          if (details.rowSecurity() && readsInAPolicy(table)) {
            in.workload().granted(table).forEach(work -> check(in, work));
          }
        });
  }

  private static boolean readsInAPolicy(SecuredObject table) {
    return Workload.clauses(table).stream()
        .flatMap(clause -> clause.uses().stream())
        .anyMatch(use -> use.object().kind() == ObjectKind.TABLE);
  }

  /** Whether this rule reports an obstacle, which it does on the table where the circle closes. */
  public static Optional<SecuredObject> place(Inspection in, Obstacle obstacle) {
    return in.model
        .findObject(obstacle.object())
        .filter(table -> obstacle.kind() == Obstacle.Kind.RECURSION && Inspection.isSecured(table));
  }

  private static void check(Inspection in, Work work) {
    for (Obstacle obstacle : in.workload().answer(work).obstacles()) {
      place(in, obstacle)
          .filter(table -> in.filter.includes(table.id()))
          .ifPresent(
              table ->
                  in.problems.add(
                      table,
                      new Problem(
                          Severity.MEDIUM,
                          List.of(work.role()),
                          "Its policies read tables whose policies lead back to it, so statements fail with \"infinite recursion detected\".",
                          List.of(obstacle.reason()),
                          Remedy.advice(
                              "Move one policy's subquery into a SECURITY DEFINER function whose owner no policy binds"))));
    }
  }
}
