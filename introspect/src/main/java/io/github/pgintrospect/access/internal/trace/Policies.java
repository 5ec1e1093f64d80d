package io.github.pgintrospect.access.internal.trace;

import static io.github.pgintrospect.privilege.TablePrivilege.DELETE;
import static io.github.pgintrospect.privilege.TablePrivilege.INSERT;
import static io.github.pgintrospect.privilege.TablePrivilege.SELECT;
import static io.github.pgintrospect.privilege.TablePrivilege.UPDATE;

import io.github.pgintrospect.access.Clause.Kind;
import io.github.pgintrospect.access.Condition;
import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.RowSecurity;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.CreatePolicy;
import io.github.pgintrospect.access.internal.trace.Operation.Write;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Applies row security: which policies a command meets, what they use, and whether a row passes.
 */
final class Policies {
  /**
   * One set of policies that a row must pass.
   *
   * @param check whether it is a new row, which meets WITH CHECK
   * @param binding false if the server only prepares the policies, and no row meets them
   */
  private record Gate(TablePrivilege command, boolean check, boolean binding) {
    Gate(TablePrivilege command, boolean check) {
      this(command, check, true);
    }

    boolean usesCheck(RowPolicy policy) {
      return check && policy.check() != null;
    }

    Condition condition(RowPolicy policy) {
      return check ? policy.newRows() : policy.oldRows();
    }

    @Nullable String expression(RowPolicy policy) {
      return usesCheck(policy) ? policy.check() : policy.using();
    }
  }

  /** A policy that admits every row. Without USING, it shows no existing row. */
  private record Proposal(Relation table, String role, TablePrivilege command, boolean using) {}

  private final Trace trace;
  private final List<Proposal> proposals = new ArrayList<>();

  /** The tables on which row security binds some role in this statement. */
  final Set<ObjectId> binding = new LinkedHashSet<>();

  Policies(Trace trace) {
    this.trace = trace;
  }

  boolean binds(String role, ObjectId table) {
    RowSecurity treatment = trace.model.rowSecurity(role, SELECT, table);
    return treatment == RowSecurity.FILTERED || treatment == RowSecurity.DENIED;
  }

  /** Returns whether a row can pass. */
  boolean read(Step step, Relation table, boolean locks) {
    Gate select = new Gate(SELECT, false);
    return apply(step, table, locks ? List.of(select, new Gate(UPDATE, false)) : List.of(select));
  }

  /** MERGE prepares the policies of every command, whichever actions it has. */
  void write(Step step, Relation table, Write write) {
    boolean merge = write.form() == Write.Form.MERGE;
    List<Gate> gates = new ArrayList<>();
    for (Gate gate :
        List.of(
            new Gate(INSERT, true),
            new Gate(UPDATE, false),
            new Gate(UPDATE, true),
            new Gate(DELETE, false))) {
      if (merge || write.has(gate.command)) {
        gates.add(new Gate(gate.command, gate.check, write.has(gate.command)));
      }
    }
    if (write.selected() != null) {
      // A MERGE that sees no row finds no match, and inserts.
      gates.add(
          new Gate(
              SELECT,
              false,
              !merge || write.returning() || write.has(UPDATE) || write.has(DELETE)));
    }
    apply(step, table, gates);
  }

  private boolean apply(Step step, Relation table, List<Gate> gates) {
    if (!binds(step.reader(), table.id())) {
      return true;
    }
    if (trace.modes.contains(Operation.Mode.NO_ROW_SECURITY)) {
      trace.refuse(
          step,
          Obstacle.Kind.SETTING,
          table.id(),
          "A routine turns row_security off, so it fails on %s, where row security binds %s."
              .formatted(table.id(), SqlText.role(step.reader())));
      return true;
    }
    binding.add(table.id());
    if (trace.model.snapshot().gaps().stream().anyMatch(gap -> gap.kind() == Gap.Kind.POLICIES)) {
      trace.caveat(
          step, "The policies on " + table.id() + " could not be read, and were not checked.");
      return true;
    }
    BooleanSupplier pass =
        () -> gates.stream().map(gate -> pass(step, table, gate)).reduce(true, Boolean::logicalAnd);
    // The server looks for recursion if a policy has a subquery in either of its expressions.
    boolean nested =
        gates.stream()
            .flatMap(gate -> met(step.reader(), table, gate).stream())
            .flatMap(
                policy ->
                    Stream.of(Kind.POLICY_USING, Kind.POLICY_CHECK)
                        .flatMap(kind -> table.clauses(kind, policy.name()).stream()))
            .anyMatch(
                clause ->
                    clause.subquery()
                        || clause.uses().stream().anyMatch(use -> use.action() == Use.Action.READ));
    return nested ? trace.reads.expand(step, table, pass) : pass.getAsBoolean();
  }

  /** The policies that are for a role and a command. */
  List<RowPolicy> applicable(String role, Relation table, String command) {
    return table.details().policies().stream()
        .filter(policy -> policy.covers(command))
        .filter(
            policy ->
                policy.roles().stream().anyMatch(name -> trace.relations.inherits(role, name)))
        .toList();
  }

  /** Without a permissive policy, the server does not look at the restrictive ones. */
  private List<RowPolicy> met(String role, Relation table, Gate gate) {
    List<RowPolicy> policies =
        applicable(role, table, gate.command.sqlName()).stream()
            .filter(policy -> gate.expression(policy) != null)
            .toList();
    return policies.stream().anyMatch(RowPolicy::permissive) || isProposed(role, table, gate)
        ? policies
        : List.of();
  }

  private boolean pass(Step outer, Relation table, Gate gate) {
    Step step = outer.decisiveIf(gate.binding);
    String role = step.reader();
    List<RowPolicy> admitting =
        met(role, table, gate).stream()
            .filter(policy -> policy.permissive() && !gate.condition(policy).never())
            .toList();
    boolean passes = !admitting.isEmpty() || isProposed(role, table, gate);
    // Of the gates that no row meets, only that for SELECT changes what the statement sees.
    if (!passes
        && (gate.binding || gate.command == SELECT)
        && !deny(step, table, gate, "has no policy that admits a row")) {
      // Beside a policy that is false, the server still expands the restrictive ones.
      restrict(step.atMost(Reach.NEVER), table, gate);
      return false;
    } else if (!passes && gate.binding) {
      proposals.add(new Proposal(table, role, gate.command, !gate.check));
    } else if (isProposed(role, table, gate)
        || admitting.stream()
            .anyMatch(
                policy -> gate.condition(policy).passes() == Condition.Passes.CONSTANT_TRUE)) {
      // The planner reduces "true OR anything" to true.
      admitting.forEach(policy -> evaluate(step.atMost(Reach.NEVER), table, gate, policy));
    } else if (!admitting.isEmpty()) {
      Step each = step.decisiveIf(admitting.size() == 1);
      passes =
          admitting.stream()
              .map(policy -> evaluate(each, table, gate, policy))
              .reduce(false, Boolean::logicalOr);
      if (!passes) {
        evaluate(step, table, gate, admitting.get(0));
      }
    }
    return restrict(step, table, gate) && passes;
  }

  private boolean restrict(Step step, Relation table, Gate gate) {
    boolean passes = true;
    for (RowPolicy policy : met(step.reader(), table, gate)) {
      if (policy.permissive()) {
        continue;
      } else if (gate.binding && gate.condition(policy).never()) {
        trace.hopeless |=
            deny(
                step,
                table,
                gate,
                "has the restrictive policy "
                    + SqlText.name(policy.name())
                    + ", which admits no row");
        passes = false;
      }
      passes &= evaluate(step, table, gate, policy);
    }
    return passes;
  }

  /** Returns whether that stops the statement. */
  private boolean deny(Step step, Relation table, Gate gate, String why) {
    String reason =
        "Row security on %s %s for %s by %s."
            .formatted(table.id(), why, gate.command.sqlName(), SqlText.role(step.reader()));
    if (!step.decisive()) {
      trace.caveat(step, reason + " The statement runs, but sees that table as empty.");
      return false;
    }
    return trace.obstruct(step, Obstacle.Kind.NO_ROWS, table.id(), reason);
  }

  /** A policy reads as the role that it binds, but calls routines as the current role. */
  private boolean evaluate(Step step, Relation table, Gate gate, RowPolicy policy) {
    return trace.reads.followAll(
        step.because("for policy " + SqlText.name(policy.name()) + " on " + table.id()),
        table.clauses(
            gate.usesCheck(policy) ? Kind.POLICY_CHECK : Kind.POLICY_USING, policy.name()));
  }

  private boolean isProposed(String role, Relation table, Gate gate) {
    return proposals.stream()
        .anyMatch(each -> covers(each, role, table, gate.command, !gate.check));
  }

  private boolean covers(
      Proposal proposal, String role, Relation table, TablePrivilege command, boolean using) {
    return proposal.table.id().equals(table.id())
        && proposal.command == command
        && (proposal.using || !using)
        && trace.relations.inherits(role, proposal.role);
  }

  /** The policies to create, but for those that another of them makes needless. */
  List<Change> changes() {
    List<Change> changes = new ArrayList<>();
    Map<ObjectId, Set<String>> taken = new HashMap<>();
    for (Proposal each : proposals) {
      if (proposals.stream()
          .anyMatch(
              other ->
                  !other.equals(each)
                      && covers(other, each.role, each.table, each.command, each.using))) {
        continue;
      }
      Set<String> names =
          taken.computeIfAbsent(
              each.table.id(),
              id ->
                  each.table.details().policies().stream()
                      .map(RowPolicy::name)
                      .collect(Collectors.toCollection(HashSet::new)));
      String stem = "allow_" + each.command.sqlName().toLowerCase(Locale.ROOT);
      String name = stem;
      for (int n = 2; !names.add(name); n++) {
        name = stem + "_" + n;
      }
      changes.add(
          new CreatePolicy(
              each.table.id(),
              new RowPolicy(
                  name,
                  each.command.sqlName(),
                  true,
                  List.of(each.role),
                  each.using ? "true" : null,
                  each.using ? null : "true")));
    }
    return changes;
  }

  void add(Policies part) {
    binding.addAll(part.binding);
    part.proposals.stream().filter(each -> !proposals.contains(each)).forEach(proposals::add);
  }

  int proposed() {
    return proposals.size();
  }

  /** The tables that {@link #changes} changes. */
  List<ObjectId> proposedTables() {
    return proposals.stream().map(each -> each.table.id()).distinct().toList();
  }
}
