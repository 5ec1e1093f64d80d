package io.github.pgintrospect.access.internal.trace;

import static io.github.pgintrospect.privilege.TablePrivilege.DELETE;
import static io.github.pgintrospect.privilege.TablePrivilege.INSERT;
import static io.github.pgintrospect.privilege.TablePrivilege.SELECT;
import static io.github.pgintrospect.privilege.TablePrivilege.UPDATE;

import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.Clause.Kind;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.RelationBehavior.Trait;
import io.github.pgintrospect.access.RelationDetails.Form;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.RowSecurity;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.internal.trace.Calls.Rewritten;
import io.github.pgintrospect.access.internal.trace.Operation.Change;
import io.github.pgintrospect.access.internal.trace.Operation.Write;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;

/** Follows a write through views to the table that takes it, and fills in the defaults. */
final class Writes {
  private final Trace trace;
  final Storing storing;

  Writes(Trace trace) {
    this.trace = trace;
    storing = new Storing(trace);
  }

  void follow(Step step, Write write) {
    follow(step, write, write.changes(), false, List.of());
  }

  /**
   * Takes the changes twice: as they are checked, in the write, and as they are carried out, with
   * the columns that the defaults of the views above have added.
   */
  private void follow(
      Step step, Write write, List<Change> effects, boolean checked, List<ObjectId> above) {
    ObjectId id = write.table();
    Relation table = trace.relation(step, id);
    if (id.kind() == ObjectKind.SEQUENCE) {
      refuse(step, id, "Nobody can write to a sequence as to a table.");
    }
    if (table == null) {
      return;
    }
    Rewritten rewritten = Rewritten.KEPT;
    if (write.form() != Write.Form.COPY && write.changes().size() == 1) {
      rewritten = trace.calls.rules(step, table, write.changes().get(0).command());
    }
    if (rewritten == Rewritten.DROPPED) {
      trace.notes.add("A rule on " + id + " has the server do nothing instead.");
      return;
    }
    Calls.Occasion occasion = new Calls.Occasion(true, effects.size() == 1);
    trace.changesData(step);
    trace.reads.mayKeepColumns |=
        write.has(UPDATE) || write.has(DELETE) || write.form() == Write.Form.MERGE;
    for (Change change : write.changes()) {
      // Without a list of columns, only a grant on the table is known to cover them.
      boolean whole =
          change.command() == DELETE
              || (write.form() == Write.Form.TYPICAL && change.columns().isEmpty());
      trace.need(step, step.reader(), id, whole ? null : change.columns(), change.command());
      requireNoCatalog(step, table, change.command());
    }
    if (write.selected() != null) {
      trace.need(step, step.reader(), id, write.selected(), SELECT);
    } else if (write.form() == Write.Form.TYPICAL && !trace.statement.literal()) {
      noteReading(step, id);
    }
    effects.forEach(change -> defaults(step, table, write.form(), change));
    if (table.is(Form.VIEW)) {
      for (Change change : effects) {
        // A view that passes the write on fires no trigger of its own.
        if (table.takesOver(change.command()) && rewritten != Rewritten.REPLACED) {
          trace.calls.triggers(step, table, change.command(), change.columns(), occasion);
        }
      }
      view(step, table, write, effects, checked, above);
    } else if (table.is(Form.MATERIALIZED_VIEW)) {
      refuse(step, id, "Nobody can write to a materialized view.");
    } else if (rewritten == Rewritten.REPLACED) {
      return;
    } else if (table.has(Trait.READ_ONLY)
        || (table.is(Form.FOREIGN_TABLE) && write.form() == Write.Form.MERGE)) {
      refuse(step, id, "Foreign table " + id + " cannot be written to in this way.");
    } else if (write.form() == Write.Form.COPY && trace.policies.binds(step.reader(), id)) {
      refuse(
          step,
          id,
          "COPY FROM does not work where row security binds the role, as on "
              + id
              + ". INSERT does.");
    } else {
      trace.reads.foreign(step, table);
      trace.policies.write(step, table, write);
      if (write.form() == Write.Form.MERGE
          && !Feature.MERGE_SKIPS_GENERATED.isIn(trace.model.snapshot().serverMajor())) {
        trace.reads.followAll(
            step.because("for a generated column of " + id), table.clauses(Kind.GENERATED));
      }
      for (Change change : effects) {
        Step there = rewritten == Rewritten.PERHAPS_REPLACED ? step.atMost(Reach.SOMETIMES) : step;
        storing.follow(
            there,
            table,
            change,
            write.form() == Write.Form.TYPICAL,
            write.descendants(),
            occasion);
      }
    }
  }

  /** A real statement often reads what it writes, which the privilege alone does not say. */
  private void noteReading(Step step, ObjectId id) {
    String role = step.reader();
    String clauses = "A WHERE, RETURNING or ON CONFLICT clause also needs ";
    String lacks = ", which " + SqlText.role(role) + " lacks on " + id + ".";
    if (!trace.model.has(role, SELECT, id)) {
      trace.notes.add(clauses + "SELECT" + lacks);
    }
    if (trace.policies.binds(role, id)) {
      boolean denied = trace.model.rowSecurity(role, SELECT, id) == RowSecurity.DENIED;
      trace.notes.add(
          clauses
              + (denied
                  ? "a policy for SELECT" + lacks
                  : "the row to pass the policies for SELECT on " + id + "."));
    }
  }

  private void refuse(Step step, ObjectId id, String reason) {
    trace.refuse(step, Obstacle.Kind.UNSUPPORTED, id, reason);
  }

  void requireNoCatalog(Step step, Relation table, TablePrivilege privilege) {
    if ("pg_catalog".equals(table.id().schema())
        && !table.is(Form.VIEW)
        && !trace.model.has(step.reader(), privilege, table.id())) {
      trace.refuse(
          step,
          Obstacle.Kind.RESERVED,
          table.id(),
          "Only superusers can write to a system catalog.");
    }
  }

  /** Defaults run as the current role, even beneath a view with its owner's rights. */
  void defaults(Step step, Relation table, Write.Form form, Change change) {
    boolean typical = form == Write.Form.TYPICAL;
    for (Clause clause : table.behavior().clauses()) {
      String column = clause.name();
      boolean given = change.given().contains(column);
      boolean defaulted =
          !given && (change.command() == INSERT || change.columns().contains(column));
      ObjectId id = table.id().withColumn(column);
      if (clause.kind() == Kind.DEFAULT && defaulted) {
        trace.reads.follow(step.because("for the default of " + id), clause.uses());
      } else if (clause.kind() == Kind.DOMAIN
          && (!table.is(Form.VIEW) || change.command() == UPDATE)) {
        // A statement's tree shows the checks of the values that it gives. COPY checks no others.
        boolean fillsNull = defaulted && table.clauses(Kind.DEFAULT, column).isEmpty();
        if (form == Write.Form.COPY ? given : fillsNull || (typical && (given || defaulted))) {
          trace.reads.follow(step.because("for the domain of " + id), clause.uses());
        }
      } else if (clause.kind() == Kind.INNER_DOMAIN
          && (typical ? given || defaulted : given && form == Write.Form.COPY)) {
        trace.reads.follow(step.because("for a domain in the type of " + id), clause.uses());
      } else if (clause.kind() == Kind.GENERATED && given && isRefused(form, change, clause)) {
        refuse(step, id, "Column " + id + " is GENERATED ALWAYS, so it takes no value.");
      }
    }
  }

  /** For a statement, the server has the say, since OVERRIDING can allow an identity. */
  private static boolean isRefused(Write.Form form, Change change, Clause generated) {
    return form == Write.Form.TYPICAL
        && (change.command() == UPDATE || !generated.columns().isEmpty());
  }

  private void view(
      Step step,
      Relation view,
      Write write,
      List<Change> effects,
      boolean checked,
      List<ObjectId> above) {
    ObjectId id = view.id();
    RelationStructure structure = view.details().structure();
    if (write.changes().stream().anyMatch(change -> view.takesOver(change.command()))) {
      if (!view.isKnown()) {
        trace.caveat(
            step,
            "A trigger or rule of view "
                + id
                + " does the write. What that needs was not checked.");
      }
      if (write.has(UPDATE) || write.has(DELETE) || write.form() == Write.Form.MERGE) {
        // The trigger gets whole rows.
        trace.reads.view(step, view, false);
        trace.reads.compute(step, id, view.columns());
      }
      return;
    } else if (structure == null) {
      return;
    } else if (structure.writesTo() == null
        || write.form() == Write.Form.COPY
        || (view.isKnown()
            && (write.has(INSERT) || write.has(UPDATE))
            && sources(view, view.columns()).isEmpty())
        || above.contains(id)) {
      String command =
          write.changes().isEmpty() ? "MERGE" : write.changes().get(0).command().sqlName();
      refuse(
          step,
          id,
          "View " + id + " is not updatable, and has no INSTEAD OF trigger for " + command + ".");
      return;
    }
    Step inside = step.beneath(view).because("for view " + id);
    boolean cascaded = checked || view.has(Trait.CASCADED);
    boolean filters =
        write.form() == Write.Form.UPSERT
            ? Feature.VIEW_FILTERS_CONFLICTS.isIn(trace.model.snapshot().serverMajor())
            : write.form() == Write.Form.MERGE || !write.has(INSERT);
    boolean checks = checked || view.has(Trait.CHECK_OPTION);
    if (filters || checks) {
      // A MERGE that only inserts needs no row of the view.
      boolean needsRows =
          checks || write.form() != Write.Form.MERGE || write.has(UPDATE) || write.has(DELETE);
      trace.reads.followAll(inside.decisiveIf(needsRows), view.clauses(Kind.FILTER));
    }
    // Once the statement reads the view, its owner needs every column that the view has.
    List<String> selected =
        view.clauses(Kind.QUERY).stream()
            .flatMap(clause -> clause.uses().stream())
            .filter(use -> use.action() == Use.Action.SCAN || use.action() == Use.Action.LOCK)
            .filter(use -> use.object().equals(structure.writesTo()))
            .findFirst()
            .map(Use::columns)
            .orElse(List.of());
    follow(
        inside,
        new Write(
            structure.writesTo(),
            write.form(),
            write.changes().stream().map(change -> beneath(step, view, change)).toList(),
            write.selected() == null ? null : selected,
            write.returning(),
            true),
        effects.stream().map(change -> beneath(step, view, withDefaults(view, change))).toList(),
        cascaded,
        Stream.concat(above.stream(), Stream.of(id)).toList());
  }

  /** To the relation beneath, a view's default is a value. In an UPDATE, so is the lack of one. */
  private static Change withDefaults(Relation view, Change change) {
    List<String> given =
        new ArrayList<>(change.command() == INSERT ? change.given() : change.columns());
    List<String> nulls = new ArrayList<>(change.nulls());
    for (String column : change.command() == INSERT ? view.columns() : change.columns()) {
      boolean hasDefault = !view.clauses(Kind.DEFAULT, column).isEmpty();
      if (change.command() == INSERT && hasDefault) {
        given.add(column);
      } else if (change.command() == UPDATE && !hasDefault && !change.given().contains(column)) {
        nulls.add(column);
      }
    }
    return new Change(
        change.command(),
        Stream.concat(change.columns().stream(), given.stream()).distinct().toList(),
        given,
        nulls);
  }

  private Change beneath(Step step, Relation view, Change change) {
    for (String column : change.columns()) {
      if (view.isKnown() && sources(view, List.of(column)).isEmpty()) {
        ObjectId id = view.id().withColumn(column);
        refuse(step, id, "Column " + id + " is computed by its view, so it cannot be written.");
      }
    }
    return new Change(
        change.command(),
        sources(view, change.columns()),
        sources(view, change.given()),
        sources(view, change.nulls()));
  }

  static List<String> sources(Relation view, List<String> columns) {
    return columns.stream()
        .flatMap(column -> view.clauses(Kind.OUTPUT, column).stream())
        .flatMap(output -> output.columns().stream())
        .distinct()
        .toList();
  }

  /** The columns that take a value, for a statement that writes all that it can. */
  static List<String> writable(
      Relations relations, Relation table, TablePrivilege command, List<ObjectId> above) {
    RelationStructure structure = table.details().structure();
    Relation base =
        structure == null
                || structure.writesTo() == null
                || table.takesOver(command)
                || above.contains(table.id())
            ? null
            : relations.find(structure.writesTo());
    if (base == null || !table.isKnown()) {
      return table.columns().stream()
          .filter(column -> table.clauses(Kind.GENERATED, column).isEmpty())
          .toList();
    }
    List<String> beneath =
        writable(
            relations,
            base,
            command,
            Stream.concat(above.stream(), Stream.of(table.id())).toList());
    return table.columns().stream()
        .filter(column -> !Collections.disjoint(sources(table, List.of(column)), beneath))
        .toList();
  }
}
