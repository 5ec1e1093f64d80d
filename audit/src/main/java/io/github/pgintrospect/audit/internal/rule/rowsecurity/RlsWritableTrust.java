package io.github.pgintrospect.audit.internal.rule.rowsecurity;

import static io.github.pgintrospect.privilege.TablePrivilege.DELETE;
import static io.github.pgintrospect.privilege.TablePrivilege.INSERT;
import static io.github.pgintrospect.privilege.TablePrivilege.UPDATE;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.Route;
import io.github.pgintrospect.access.RoutineBehavior;
import io.github.pgintrospect.access.RowPolicy;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.audit.internal.plan.Remedy;
import io.github.pgintrospect.audit.internal.rule.Inspection;
import io.github.pgintrospect.audit.internal.rule.Problem;
import io.github.pgintrospect.audit.internal.rule.Rule;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The remedy is always commented out, since the application may write the column as that role. */
public final class RlsWritableTrust extends Rule {
  /**
   * A way to write a table.
   *
   * @param free the columns whose values the role can choose
   * @param ownRows whether policies keep it to rows that are its own
   */
  private record Write(
      String role, TablePrivilege command, List<String> free, boolean ownRows, String how) {}

  public RlsWritableTrust() {
    super(
        "rls-writable-trust",
        Severity.HIGH,
        "A role can write the data from which a policy learns who is trusted");
  }

  @Override
  protected void check(Inspection in) {
    Map<ObjectId, List<Write>> writes = new HashMap<>();
    Subjects.eachPolicy(
        in,
        (table, policy) -> {
          Map<ObjectId, Set<String>> trusted = new TreeMap<>();
          Workload.clauses(table).stream()
              .filter(
                  clause ->
                      clause.kind() == Clause.Kind.POLICY_USING
                          || clause.kind() == Clause.Kind.POLICY_CHECK)
              .filter(clause -> clause.name().equals(policy.name()))
              .forEach(clause -> collect(in.model, clause.uses(), trusted, new HashSet<>()));
          trusted.forEach(
              (id, columns) -> {
                SecuredObject source = in.model.findObject(id).orElseThrow();
                List<Write> ways = writes.computeIfAbsent(id, any -> writes(in, source));
                if (!ways.isEmpty()) {
                  check(in, table, policy, source, columns, ways);
                }
              });
        });
  }

  /** Adds the columns of tables that some uses read, through views and routines. */
  private static void collect(
      AccessModel model, List<Use> uses, Map<ObjectId, Set<String>> read, Set<ObjectId> seen) {
    for (Use use : uses) {
      SecuredObject object =
          model.findObject(use.object()).filter(each -> !each.system()).orElse(null);
      if (object == null) {
        continue;
      }
      RoutineBehavior body = object.routine() == null ? null : object.routine().behavior();
      boolean view =
          object.relation() != null && object.relation().form() == RelationDetails.Form.VIEW;
      if (body != null && seen.add(object.id())) {
        collect(model, body.uses(), read, seen);
      } else if (view && seen.add(object.id())) {
        Workload.clauses(object).stream()
            .filter(
                clause -> clause.kind() == Clause.Kind.QUERY || clause.kind() == Clause.Kind.OUTPUT)
            .forEach(clause -> collect(model, clause.uses(), read, seen));
      } else if (!view && object.relation() != null) {
        read.computeIfAbsent(object.id(), any -> new HashSet<>()).addAll(use.columns());
      }
    }
  }

  private static List<Write> writes(Inspection in, SecuredObject source) {
    List<Write> writes = new ArrayList<>();
    for (TablePrivilege command : List.of(UPDATE, INSERT, DELETE)) {
      for (Permission row : in.held(source, List.of(command)).usable().rows()) {
        String column = row.object().column();
        List<String> columns = column == null ? columns(source) : List.of(column);
        write(in, source, row.role(), row.role(), command, columns, command + " on " + row.object())
            .ifPresent(writes::add);
      }
      // What a routine or a foreign key writes is not the caller's to choose.
      for (Route route : in.model.routes(command.sqlName(), source.id())) {
        if (!route.passes(Route.Kind.ROUTINE) && !route.passes(Route.Kind.FOREIGN_KEY)) {
          for (String role : route.roles()) {
            String actor = Objects.requireNonNullElse(route.actor(), role);
            write(
                    in,
                    source,
                    role,
                    actor,
                    command,
                    command == DELETE ? columns(source) : route.columns(),
                    route.describe())
                .ifPresent(writes::add);
          }
        }
      }
    }
    return writes;
  }

  private static List<String> columns(SecuredObject table) {
    RelationStructure structure = Inspection.details(table).structure();
    return structure == null ? List.of() : structure.columns();
  }

  /** Empty if the table's policies let the role write only after they have looked something up. */
  private static Optional<Write> write(
      Inspection in,
      SecuredObject source,
      String role,
      String actor,
      TablePrivilege command,
      List<String> columns,
      String how) {
    Set<String> checked = new HashSet<>();
    if (in.isBound(actor, command, source.id())) {
      Permission row = new Permission(actor, command.sqlName(), source.id(), false, List.of());
      Predicate<RowPolicy> byAnyone =
          policy ->
              (command == DELETE || policy.newRows().selfChecked() != null)
                  && Subjects.condition(policy, command).selfChecked() != null;
      Function<RowPolicy, List<String>> checks =
          policy ->
              Objects.requireNonNull(
                  (command == DELETE ? policy.oldRows() : policy.newRows()).selfChecked());
      Optional<List<String>> least =
          Subjects.met(in, source, row, true)
              .filter(byAnyone)
              .map(checks)
              .min(Comparator.comparing(List::size));
      if (least.isEmpty() || !Subjects.met(in, source, row, false).allMatch(byAnyone)) {
        return Optional.empty();
      }
      checked.addAll(least.get());
      Subjects.met(in, source, row, false).map(checks).forEach(checked::addAll);
    }
    boolean ownRows = !checked.isEmpty();
    Workload.clauses(source).stream()
        .filter(clause -> clause.kind() == Clause.Kind.GENERATED && !clause.columns().isEmpty())
        .forEach(clause -> checked.add(clause.name()));
    return Optional.of(
        new Write(
            role,
            command,
            columns.stream().filter(each -> command == DELETE || !checked.contains(each)).toList(),
            ownRows,
            how));
  }

  private static void check(
      Inspection in,
      SecuredObject table,
      RowPolicy policy,
      SecuredObject source,
      Set<String> trusted,
      List<Write> writes) {
    Set<String> bound =
        Subjects.of(in, table, policy, Workload.ROW_COMMANDS).rows().stream()
            .map(Permission::role)
            .collect(Collectors.toSet());
    boolean perRow = !policy.oldRows().keys().isEmpty() || !policy.newRows().keys().isEmpty();
    // A row that keeps a user out is of use to delete, and any other to insert.
    boolean excludes =
        Stream.of(policy.oldRows(), policy.newRows())
            .anyMatch(each -> each.excluding().contains(source.id()));
    for (Write write : writes) {
      List<String> columns = write.free.stream().filter(trusted::contains).toList();
      // Where each row looks up its parent by a unique key, a user's own parents open only its own.
      if (columns.isEmpty()
          || write.command == (excludes ? INSERT : DELETE)
          || !bound.contains(write.role)
          || (perRow
              && write.ownRows
              && columns.stream().anyMatch(column -> isUnique(source, column)))) {
        continue;
      }
      boolean guarded =
          Workload.clauses(source).stream()
              .anyMatch(
                  clause ->
                      clause.kind() == Clause.Kind.TRIGGER
                          && clause.commands().contains(write.command.sqlName()));
      String names = Words.some(columns.stream().map(SqlText::name).toList(), 3);
      in.problems.add(
          source,
          new Problem(
              Subjects.isStranger(in, write.role) && !guarded ? Severity.HIGH : Severity.MEDIUM,
              List.of(write.role),
              "A policy learns from "
                  + names
                  + " whom to trust, and a role that it binds can write that"
                  + (guarded ? ", unless a trigger refuses." : "."),
              List.of(
                  "%s reads %s of %s".formatted(Subjects.name(policy, table), names, source.id()),
                  SqlText.role(write.role) + " has " + write.how),
              remedy(in, source, write, columns)));
    }
  }

  private static boolean isUnique(SecuredObject table, String column) {
    return column.equalsIgnoreCase("id")
        || Optional.ofNullable(Inspection.details(table).structure())
            .map(RelationStructure::behavior)
            .stream()
            .flatMap(behavior -> behavior.foreignKeys().stream())
            .anyMatch(
                key ->
                    key.referenced().equals(table.id())
                        && key.referencedColumns().contains(column));
  }

  private static Remedy remedy(
      Inspection in, SecuredObject source, Write write, List<String> trusted) {
    List<String> privilege = List.of(write.command.sqlName());
    List<String> rest = columns(source).stream().filter(each -> !trusted.contains(each)).toList();
    Remedy remedy =
        Remedy.advice(
            "Check these columns in a policy on "
                + source.id()
                + ", or let only the others be written");
    for (AclEntry entry : source.acl()) {
      String grantee = entry.grantee();
      if (Inspection.gives(entry, write.command)
          && in.inherits(write.role, grantee)
          && !grantee.equals(source.owner())) {
        List<Change> changes =
            new ArrayList<>(List.of(new Revoke(grantee, privilege, source.id())));
        if (!rest.isEmpty() && write.command != DELETE) {
          changes.add(new Grant(grantee, privilege, source.id(), rest, false));
        }
        remedy =
            remedy.and(
                Remedy.of(changes)
                    .wouldStop(
                        "each statement of "
                            + SqlText.role(grantee)
                            + " that writes these columns"));
      }
    }
    return remedy;
  }
}
