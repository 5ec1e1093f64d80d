package io.github.pgintrospect.access.internal.trace;

import static io.github.pgintrospect.privilege.TablePrivilege.SELECT;
import static io.github.pgintrospect.privilege.TablePrivilege.UPDATE;

import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.Clause.Kind;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.RelationBehavior.Trait;
import io.github.pgintrospect.access.RelationDetails.Form;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.Use.Action;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.RoutinePrivilege;
import io.github.pgintrospect.privilege.SequencePrivilege;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Follows what queries and expressions use, through views to any depth. */
final class Reads {
  /** What is harmless by itself may recurse within the policies of some table. */
  private record Visit(Step step, List<Use> uses, Set<ObjectId> withinPolicies) {}

  private final Trace trace;
  private final Map<Visit, Boolean> visited = new HashMap<>();

  /** The views and the tables with policies that are being expanded, the outermost first. */
  private final List<ObjectId> expanding = new ArrayList<>();

  /** The tables among those. */
  private final Set<ObjectId> guarded = new HashSet<>();

  /** Whether the plan may compute a view's unused columns, as it does to lock or change rows. */
  boolean mayKeepColumns;

  Reads(Trace trace) {
    this.trace = trace;
  }

  void forget() {
    visited.clear();
  }

  /** Returns false if a table that shows no row leaves the whole without one. */
  boolean follow(Step step, List<Use> uses) {
    // Views can share their sources in exponentially many ways.
    Visit visit = new Visit(step, uses, Set.copyOf(guarded));
    Boolean yields = visited.get(visit);
    if (yields == null) {
      yields = true;
      for (Use use : uses) {
        yields &= follow(step, use) || !use.decisive();
      }
      visited.put(visit, yields);
    }
    return yields;
  }

  boolean followAll(Step step, List<Clause> clauses) {
    return follow(step, clauses.stream().flatMap(clause -> clause.uses().stream()).toList());
  }

  private boolean follow(Step step, Use use) {
    ObjectId id = use.object();
    switch (use.action()) {
      case SCAN, READ, LOCK -> {
        return read(step.decisiveIf(use.decisive()), use);
      }
      case MENTION -> trace.need(step, step.reader(), id, use.columns(), SELECT);
      case COMPUTE -> compute(step, id, use.columns());
      case CALL -> trace.need(step, step.current(), id, null, RoutinePrivilege.EXECUTE);
      case NEXTVAL -> advance(step, id, SequencePrivilege.USAGE, SequencePrivilege.UPDATE);
      case SETVAL -> advance(step, id, SequencePrivilege.UPDATE);
      case CURRVAL ->
          trace.need(
              step, step.current(), id, null, SequencePrivilege.SELECT, SequencePrivilege.USAGE);
      case RUN -> trace.calls.run(step, id);
      case EXAMINE -> new OwnChecks(trace).examine(step, use);
      case CHANGE -> new OwnChecks(trace).change(step, id);
      case UNKNOWN ->
          trace.caveat(
              step,
              "A part of the SQL for "
                  + id.describe()
                  + " could not be made out, and was not checked.");
    }
    return true;
  }

  private void advance(Step step, ObjectId sequence, Privilege... anyOf) {
    trace.changesData(step);
    trace.need(step, step.current(), sequence, null, anyOf);
  }

  private boolean read(Step step, Use use) {
    ObjectId id = use.object();
    boolean locks = use.action() == Action.LOCK;
    if (id.kind() == ObjectKind.SEQUENCE) {
      trace.need(step, step.reader(), id, null, SequencePrivilege.SELECT);
      if (locks) {
        trace.refuse(
            step, Obstacle.Kind.UNSUPPORTED, id, "The row of a sequence cannot be locked.");
      }
      return true;
    }
    trace.need(step, step.reader(), id, use.columns(), SELECT);
    Relation table = trace.relation(step, id);
    if (table == null) {
      return true;
    }
    if (locks) {
      lock(step, table);
    }
    if (table.object().system()
        && step.reach() != Reach.NEVER
        && !isInSystemView()
        && !trace.relations.isSuperuser(step.current())
        && (id.name().matches("pg_stats(_ext.*)?|pg_user_mappings")
            || "information_schema".equals(id.schema()))) {
      trace.notes.add("View " + id + " leaves out what the role has no privilege on.");
    }
    if (table.has(Trait.UNPOPULATED)) {
      trace.refuse(
          step,
          Obstacle.Kind.UNPOPULATED,
          id,
          "Materialized view "
              + id
              + " was never filled. Its owner must run REFRESH MATERIALIZED VIEW.");
    }
    foreign(step, table);
    for (ObjectId child : table.behavior().children()) {
      Stream.ofNullable(trace.relations.find(child))
          .forEach(each -> foreign(step.atMost(Reach.SOMETIMES), each));
    }
    return table.is(Form.VIEW) ? view(step, table, locks) : trace.policies.read(step, table, locks);
  }

  private void lock(Step step, Relation table) {
    mayKeepColumns = true;
    trace.changesData(step);
    trace.need(
        step.because(step.wayTo("to lock rows")), step.reader(), table.id(), List.of(), UPDATE);
    trace.writes.requireNoCatalog(step, table, UPDATE);
    if (table.is(Form.MATERIALIZED_VIEW) || table.has(Trait.UNLOCKABLE)) {
      trace.refuse(
          step,
          Obstacle.Kind.UNSUPPORTED,
          table.id(),
          "The rows of " + table.describe() + " cannot be locked.");
    }
  }

  /** Whether the walk is inside one of the server's own views. */
  boolean isInSystemView() {
    return !expanding.isEmpty()
        && trace
            .model
            .findObject(expanding.get(expanding.size() - 1))
            .filter(SecuredObject::system)
            .isPresent();
  }

  /** Beneath a view it is the view's owner who needs the user mapping. */
  void foreign(Step step, Relation table) {
    if (!table.is(Form.FOREIGN_TABLE)) {
      return;
    }
    List<String> mapped = table.behavior().mappedRoles();
    if (table.has(Trait.NO_HANDLER)) {
      trace.refuse(
          step,
          Obstacle.Kind.UNSUPPORTED,
          table.id(),
          "The wrapper of " + table.describe() + " has no handler.");
    } else if (!mapped.contains(step.reader()) && !mapped.contains(Snapshot.PUBLIC)) {
      trace.refuse(
          step,
          Obstacle.Kind.NO_USER_MAPPING,
          table.id(),
          "%s has no user mapping for the server of %s. CREATE USER MAPPING makes one."
              .formatted(SqlText.role(step.reader()), table.describe()));
    } else {
      trace.caveat(step, "What the other side of " + table.describe() + " allows was not checked.");
    }
  }

  /** Runs a view's query, without computing its columns. */
  boolean view(Step step, Relation view, boolean locks) {
    Step inside = step.beneath(view).because("for view " + view.id());
    List<Use> uses =
        view.clauses(Kind.QUERY).stream()
            .flatMap(clause -> clause.uses().stream())
            .map(
                use ->
                    locks && use.action() == Action.SCAN
                        ? new Use(Action.LOCK, use.object(), use.columns(), use.decisive())
                        : use)
            .toList();
    if (uses.stream().anyMatch(use -> use.action() == Action.LOCK && !use.decisive())) {
      trace.caveat(
          step,
          "Rows cannot be locked on the nullable side of an outer join, which view "
              + view.id()
              + " may have.");
    }
    return expand(
        step,
        view,
        () -> {
          followAll(
              inside.atMost(mayKeepColumns ? Reach.SOMETIMES : Reach.NEVER).decisiveIf(false),
              view.clauses(Kind.OUTPUT));
          return follow(inside, uses);
        });
  }

  void compute(Step step, ObjectId id, List<String> columns) {
    Relation view = trace.relations.find(id);
    if (view != null && view.is(Form.MATERIALIZED_VIEW)) {
      return;
    } else if (view != null && !view.is(Form.VIEW)) {
      for (String column : columns) {
        followAll(
            step.because("for generated column " + id.withColumn(column)),
            view.clauses(Kind.OUTPUT, column));
      }
    } else if (view != null && !expanding.contains(id)) {
      Step inside = step.beneath(view).because("for view " + id).decisiveIf(false);
      List<Clause> wanted =
          view.clauses(Kind.OUTPUT).stream()
              .filter(column -> columns.contains(column.name()))
              .toList();
      expand(step, view, () -> followAll(inside, wanted));
    }
  }

  /** The server gives up when it meets a relation that it is already expanding. */
  boolean expand(Step step, Relation relation, BooleanSupplier inside) {
    ObjectId id = relation.id();
    if (expanding.contains(id)) {
      String circle =
          Stream.concat(expanding.stream().skip(expanding.indexOf(id)), Stream.of(id))
              .map(ObjectId::toString)
              .collect(Collectors.joining(" > "));
      trace.refuse(
          Step.start(step.current()),
          Obstacle.Kind.RECURSION,
          id,
          "Policies or views lead back to where they start, so the server reports infinite recursion: "
              + circle
              + ".");
      return true;
    }
    expanding.add(id);
    if (!relation.is(Form.VIEW)) {
      guarded.add(id);
    }
    boolean yields = inside.getAsBoolean();
    expanding.remove(id);
    guarded.remove(id);
    return yields;
  }
}
