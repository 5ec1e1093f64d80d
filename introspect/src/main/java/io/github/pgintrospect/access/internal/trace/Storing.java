package io.github.pgintrospect.access.internal.trace;

import static io.github.pgintrospect.privilege.TablePrivilege.DELETE;
import static io.github.pgintrospect.privilege.TablePrivilege.INSERT;
import static io.github.pgintrospect.privilege.TablePrivilege.SELECT;
import static io.github.pgintrospect.privilege.TablePrivilege.UPDATE;

import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.Clause.Kind;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.RelationBehavior.Reference;
import io.github.pgintrospect.access.RelationBehavior.Trait;
import io.github.pgintrospect.access.RelationDetails.Form;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.trace.Operation.Change;
import io.github.pgintrospect.access.internal.trace.Operation.Write;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.privilege.TablePrivilege;
import io.github.pgintrospect.table.ForeignKey;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Follows what storing a row sets off: constraints, indexes, triggers and foreign keys. */
final class Storing {
  private record Visit(String role, Reach reach, ObjectId table, Change change) {}

  private final Trace trace;
  private final Set<Visit> visited = new HashSet<>();

  Storing(Trace trace) {
    this.trace = trace;
  }

  /** With typical values, no column is taken to be NULL. */
  void follow(
      Step outer,
      Relation table,
      Change change,
      boolean typical,
      boolean descendants,
      Calls.Occasion occasion) {
    Step step = outer.as(outer.current());
    if (!visited.add(new Visit(step.current(), step.reach(), table.id(), change))) {
      return;
    }
    TablePrivilege command = change.command();
    Set<String> changed = new HashSet<>(change.columns());
    Optional<String> skipping = trace.calls.skipping(step, table, command, changed);
    if (skipping.isPresent()) {
      trace.notes.add(
          "Trigger %s on %s returns NULL, so the %s itself changes no row there."
              .formatted(SqlText.name(skipping.get()), table.id(), command.sqlName()));
    } else if (command != DELETE) {
      compute(step, table, command, changed);
    }
    trace.calls.triggers(step, table, command, changed, occasion);
    if (command != INSERT && isUnidentified(table, command)) {
      trace.refuse(
          step,
          Obstacle.Kind.NO_REPLICA_IDENTITY,
          table.id(),
          "A publication has each %s of %s, which has no replica identity that fits. A primary key or REPLICA IDENTITY FULL gives it one. It must have the columns of a row filter, and none that a column list lacks."
              .formatted(command.sqlName(), table.id()));
    } else if (command != INSERT && table.has(Trait.PUBLICATIONS_UNREAD)) {
      trace.caveat(
          step,
          "The publications could not be read, so a missing replica identity was not checked.");
    }
    boolean keysAct = skipping.isEmpty() && !trace.modes.contains(Operation.Mode.REPLICA);
    for (Reference key : keysAct ? table.behavior().foreignKeys() : List.<Reference>of()) {
      Step forKey =
          step.because("for foreign key " + SqlText.name(key.name()) + " of " + key.table());
      if (key.table().equals(table.id())
          && (command == INSERT || !Collections.disjoint(changed, key.columns()))
          && key.columns().stream().allMatch(column -> hasValue(table, change, column, typical))) {
        lockRows(forKey, key.referenced(), key.referencedColumns());
      }
      if (key.referenced().equals(table.id())
          && (command == DELETE
              || (command == UPDATE && !Collections.disjoint(changed, key.referencedColumns())))) {
        react(forKey, key, command, table.is(Form.PARTITIONED_TABLE));
      }
    }
    List<ObjectId> children = table.behavior().children();
    boolean partitioned = table.is(Form.PARTITIONED_TABLE);
    if (command == INSERT ? partitioned : descendants) {
      for (ObjectId id : children) {
        Relation child = trace.relation(step, id);
        if (child != null) {
          Step there = partitioned && children.size() == 1 ? step : step.atMost(Reach.SOMETIMES);
          trace.reads.foreign(outer.atMost(there.reach()), child);
          follow(there, child, change, typical, true, new Calls.Occasion(false, occasion.sure()));
        }
      }
    }
  }

  /** Adds the generated columns that change along with the others. */
  private void compute(Step step, Relation table, TablePrivilege command, Set<String> changed) {
    String of = " of " + table.id();
    for (Clause column : table.clauses(Kind.GENERATED)) {
      Step generating = step.because("for generated column " + SqlText.name(column.name()) + of);
      if (command == INSERT || !Collections.disjoint(changed, column.columns())) {
        changed.add(column.name());
        trace.reads.follow(generating, column.uses());
      } else if (!Feature.UPDATE_SKIPS_GENERATED.isIn(trace.model.snapshot().serverMajor())) {
        trace.reads.follow(generating, column.uses());
      } else if (table.clauses(Kind.TRIGGER).stream()
          .anyMatch(trigger -> trigger.commands().contains("UPDATE"))) {
        // A trigger that runs before the update may change any column.
        trace.reads.follow(generating.atMost(Reach.SOMETIMES), column.uses());
      }
    }
    for (Clause check : table.clauses(Kind.CHECK)) {
      String name =
          check.name().isEmpty() ? "the partition key" : "constraint " + SqlText.name(check.name());
      trace.reads.follow(step.because("for " + name + of), check.uses());
    }
    // An update that changes no indexed column skips the indexes, if the row fits on its page.
    List<Clause> indexes = table.clauses(Kind.INDEX);
    boolean certain =
        command == INSERT
            || indexes.stream().anyMatch(index -> !Collections.disjoint(changed, index.columns()));
    for (Clause index : indexes) {
      Step indexing = step.because("for index " + SqlText.name(index.name()) + of);
      trace.reads.follow(certain ? indexing : indexing.atMost(Reach.SOMETIMES), index.uses());
    }
  }

  private static boolean hasValue(Relation table, Change change, String column, boolean typical) {
    if (change.nulls().contains(column)) {
      return false;
    }
    return typical
        || change.given().contains(column)
        || (change.command() == UPDATE && !change.columns().contains(column))
        || !table.clauses(Kind.DEFAULT, column).isEmpty()
        || !table.clauses(Kind.GENERATED, column).isEmpty();
  }

  /** For a partitioned table, whether that holds wherever the row is. */
  private boolean isUnidentified(@Nullable Relation table, TablePrivilege command) {
    if (table == null || !table.is(Form.PARTITIONED_TABLE)) {
      return table != null
          && table.has(command == UPDATE ? Trait.UPDATES_UNIDENTIFIED : Trait.DELETES_UNIDENTIFIED);
    }
    List<ObjectId> children = table.behavior().children();
    return !children.isEmpty()
        && children.stream().allMatch(id -> isUnidentified(trace.relations.find(id), command));
  }

  /** The server's query for a foreign key runs as the owner of the table that it is on. */
  private @Nullable Step asOwner(Step step, ObjectId id, List<String> columns) {
    Relation table = trace.relations.find(id);
    if (table == null) {
      return null;
    }
    Step owner = step.as(table.owner());
    trace.lookUp(owner, id.schema());
    trace.need(owner, table.owner(), id, columns, SELECT);
    return owner;
  }

  private void lockRows(Step step, ObjectId table, List<String> columns) {
    Step owner = asOwner(step, table, columns);
    if (owner != null) {
      trace.need(owner, owner.current(), table, List.of(), UPDATE);
    }
  }

  private void react(Step step, Reference key, TablePrivilege command, boolean partitioned) {
    ForeignKey.Action action = command == DELETE ? key.onDelete() : key.onUpdate();
    if (!partitioned
        && (action == ForeignKey.Action.NO_ACTION || action == ForeignKey.Action.SET_DEFAULT)) {
      // Another row may have taken the key over. That is looked for in the row's own partition.
      lockRows(step, key.referenced(), key.referencedColumns());
    }
    if (action == ForeignKey.Action.NO_ACTION || action == ForeignKey.Action.RESTRICT) {
      lockRows(step, key.table(), key.columns());
      return;
    }
    Step owner = asOwner(step, key.table(), key.columns());
    Relation table = trace.relation(step, key.table());
    if (owner == null || table == null) {
      return;
    }
    List<String> columns = key.columns();
    Change change =
        switch (action) {
          case SET_NULL -> new Change(UPDATE, columns, columns, columns);
          case SET_DEFAULT -> new Change(UPDATE, columns, List.of(), List.of());
          default -> Change.of(command, command == DELETE ? List.of() : columns);
        };
    trace.need(
        owner,
        owner.current(),
        table.id(),
        change.command() == DELETE ? null : columns,
        change.command());
    trace.writes.defaults(owner, table, Write.Form.TYPICAL, change);
    trace.calls.rules(owner, table, change.command());
    follow(owner, table, change, false, table.is(Form.PARTITIONED_TABLE), Calls.Occasion.PLAIN);
  }
}
