package io.github.pgintrospect.audit.internal.rule.rowsecurity;

import io.github.pgintrospect.access.Condition;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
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

/** The remedy is always commented out, since every row may be meant to be read. */
public final class RlsOpenPolicy extends Rule {
  public RlsOpenPolicy() {
    super("rls-open-policy", Severity.HIGH, "An open policy cancels another");
  }

  @Override
  protected void check(Inspection in) {
    Subjects.eachPolicy(
        in,
        (table, open) -> {
          if (open.permissive() && (open.oldRows().open() || open.newRows().open())) {
            Workload.policies(table).stream()
                .filter(RowPolicy::permissive)
                .forEach(other -> check(in, table, open, other));
          }
        });
  }

  /** A write policy that is always true has a rule of its own. */
  private static boolean cancels(RowPolicy open, RowPolicy other, TablePrivilege command) {
    Condition wide = Subjects.condition(open, command);
    Condition narrow = Subjects.condition(other, command);
    return Conditions.hasSay(open, command)
        && Conditions.hasSay(other, command)
        && wide.open()
        && (command == TablePrivilege.SELECT || !wide.always())
        && !narrow.open()
        && !narrow.never();
  }

  private static void check(Inspection in, SecuredObject table, RowPolicy open, RowPolicy other) {
    List<TablePrivilege> commands =
        Workload.ROW_COMMANDS.stream().filter(each -> cancels(open, other, each)).toList();
    if (commands.isEmpty()) {
      return;
    }
    Uses bound = Subjects.of(in, table, other, commands);
    Uses freed = bound.where(row -> in.appliesTo(open, row.role()));
    // An open policy for one role among several is how a trusted service is let in.
    boolean wholly = other.roles().stream().anyMatch(role -> in.appliesTo(open, role));
    if (!wholly
        && !Subjects.hasStranger(in, freed)
        && (freed.isEmpty() || freed.rows().size() < bound.rows().size())) {
      return;
    }
    Uses uses =
        freed.where(
            row ->
                Subjects.met(in, table, row, false)
                    .allMatch(fence -> Subjects.condition(fence, Uses.command(row)).open()));
    if (uses.isEmpty() && !freed.isEmpty()) {
      return;
    }
    // Beside a policy for all commands, open reading is also how rows are published.
    boolean mistaken =
        !other.command().equals("ALL") || !commands.equals(List.of(TablePrivilege.SELECT));
    in.problems.add(
        table,
        new Problem(
            uses.isEmpty()
                ? Severity.LOW
                : mistaken && Subjects.hasStranger(in, uses) ? Severity.HIGH : Severity.MEDIUM,
            uses.isEmpty() ? open.roles() : uses.roles(),
            "A row has to pass only one permissive policy, so one that lets every row through cancels the others.",
            uses.path(
                "%s lets %s %s every row, whatever policy %s says"
                    .formatted(
                        Subjects.name(open, table),
                        Words.roles(open.roles()),
                        Inspection.names(commands),
                        SqlText.name(other.name()))),
            Remedy.of(new DropPolicy(table.id(), open.name()))
                .wouldStop(
                    "the reading and writing that only this policy admits, which may be meant")));
  }
}
