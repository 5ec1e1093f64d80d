package io.github.pgintrospect.access.internal.trace;

import static io.github.pgintrospect.privilege.TablePrivilege.DELETE;
import static io.github.pgintrospect.privilege.TablePrivilege.INSERT;
import static io.github.pgintrospect.privilege.TablePrivilege.MAINTAIN;
import static io.github.pgintrospect.privilege.TablePrivilege.SELECT;
import static io.github.pgintrospect.privilege.TablePrivilege.TRUNCATE;
import static io.github.pgintrospect.privilege.TablePrivilege.UPDATE;

import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.Clause.Kind;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.RelationBehavior.Reference;
import io.github.pgintrospect.access.RelationBehavior.Trait;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RelationDetails.Form;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The checks of the commands that are no queries, such as TRUNCATE, LOCK and REFRESH. */
record Commands(Trace trace) {
  void follow(Step step, Operation operation) {
    if (operation instanceof Operation.Hold hold) {
      hold(step, hold.privilege(), hold.object());
    } else if (operation instanceof Operation.Own own) {
      trace.need(step, step.current(), own.object(), null);
    } else if (operation instanceof Operation.Truncate truncate) {
      truncate(step, truncate);
    } else if (operation instanceof Operation.Lock lock) {
      lock(step, lock.table(), lock.mode(), lock.descendants(), new HashSet<>());
    } else if (operation instanceof Operation.Refresh refresh) {
      refresh(step, refresh);
    } else if (operation instanceof Operation.CopyOut copy) {
      copyOut(step, copy.table(), copy.allColumns());
    } else if (operation instanceof Operation.Become become) {
      new OwnChecks(trace).become(step, become.role());
    } else if (operation instanceof Operation.Restricted restricted) {
      new OwnChecks(trace).restricted(step, restricted.setting());
    } else if (operation instanceof Operation.OnServer server) {
      onServer(step, server.predefinedRole());
    }
  }

  private boolean has(Feature feature) {
    return feature.isIn(trace.model.snapshot().serverMajor());
  }

  private void refuse(Step step, ObjectId id, String reason) {
    trace.refuse(step, Obstacle.Kind.UNSUPPORTED, id, reason);
  }

  private void hold(Step step, Privilege privilege, ObjectId id) {
    if (id.column() != null) {
      trace.need(step, step.current(), id.withoutColumn(), List.of(id.column()), privilege);
      return;
    }
    Relation table = trace.relations.find(id);
    boolean byColumns =
        privilege == TablePrivilege.REFERENCES && table != null && !table.columns().isEmpty();
    trace.need(
        step, step.current(), id, table != null && byColumns ? table.columns() : null, privilege);
    if (id.kind() == ObjectKind.LANGUAGE
        && trace.model.snapshot().untrustedLanguages().contains(id.name())
        && !trace.relations.isSuperuser(step.current())) {
      trace.refuse(
          step,
          Obstacle.Kind.RESERVED,
          id,
          "The language is untrusted, so only superusers can use it.");
    } else if (id.kind() == ObjectKind.ROUTINE
        && !trace.model.findObject(id).orElseThrow().system()) {
      trace.reads.follow(step, List.of(Use.of(Use.Action.RUN, id)));
    }
  }

  private void truncate(Step step, Operation.Truncate truncate) {
    trace.changesData(step);
    Map<ObjectId, Relation> emptied = new LinkedHashMap<>();
    for (Operation.Named named : truncate.tables()) {
      Relation table = trace.relation(step, named.table());
      if (named.table().kind() == ObjectKind.SEQUENCE) {
        refuse(step, named.table(), "Nobody can truncate a sequence.");
      } else if (table != null) {
        trace.need(step, step.current(), table.id(), null, TRUNCATE);
        add(emptied, table, named.descendants());
        if (named.descendants()) {
          holdOnChildren(step, step.current(), table, TRUNCATE);
        }
        if (!named.descendants() && table.is(Form.PARTITIONED_TABLE)) {
          refuse(step, table.id(), "TRUNCATE ONLY does not work on a partitioned table.");
        }
      }
    }
    for (int i = 0; i < emptied.size(); i++) {
      Relation table = List.copyOf(emptied.values()).get(i);
      empty(step, table, truncate.restart());
      for (Reference key : table.behavior().foreignKeys()) {
        Relation referring =
            emptied.containsKey(key.table()) ? null : trace.relation(step, key.table());
        if (referring != null && truncate.cascade()) {
          // CASCADE finds each partition by its own foreign key, and checks it.
          Map<ObjectId, Relation> reached = new LinkedHashMap<>();
          add(reached, referring, referring.is(Form.PARTITIONED_TABLE));
          reached.keySet().removeAll(emptied.keySet());
          reached
              .keySet()
              .forEach(
                  id ->
                      trace.need(
                          step.because("for CASCADE from " + table.id()),
                          step.current(),
                          id,
                          null,
                          TRUNCATE));
          emptied.putAll(reached);
        } else if (referring != null) {
          refuse(
              step,
              table.id(),
              "A foreign key of %s refers to %s. Truncate both in one statement, or add CASCADE."
                  .formatted(referring.id(), table.id()));
        }
      }
    }
  }

  private void add(Map<ObjectId, Relation> tables, @Nullable Relation table, boolean descendants) {
    if (table != null) {
      tables.put(table.id(), table);
      for (ObjectId child : descendants ? table.behavior().children() : List.<ObjectId>of()) {
        add(tables, trace.relations.find(child), true);
      }
    }
  }

  private void empty(Step step, Relation table, boolean restart) {
    trace.writes.requireNoCatalog(step, table, TRUNCATE);
    trace.reads.foreign(step, table);
    trace.calls.triggers(step, table, TRUNCATE, List.of(), Calls.Occasion.PLAIN);
    if (table.is(Form.VIEW) || table.is(Form.MATERIALIZED_VIEW)) {
      refuse(step, table.id(), "Nobody can truncate a view.");
    } else if (table.is(Form.FOREIGN_TABLE)
        && (table.has(Trait.READ_ONLY) || !has(Feature.FOREIGN_TRUNCATE))) {
      refuse(step, table.id(), "Foreign table " + table.id() + " cannot be truncated.");
    } else if (table.details().rowSecurity()) {
      trace.notes.add("Row security does not limit TRUNCATE, which removes every row.");
    }
    if (restart && table.has(Trait.OWNS_SEQUENCE)) {
      trace.need(step.because("to restart its sequence"), step.current(), table.id(), null);
    }
  }

  /** Locking a view locks every table and view that it names. */
  private void lock(
      Step step, ObjectId id, String mode, boolean descendants, Set<List<Object>> seen) {
    Relation table = trace.relation(step, id);
    if (table == null || table.is(Form.MATERIALIZED_VIEW) || table.is(Form.FOREIGN_TABLE)) {
      if (seen.isEmpty() && (table != null || id.kind() == ObjectKind.SEQUENCE)) {
        refuse(step, id, "Only tables and views can be locked.");
      }
      return;
    } else if (!seen.add(List.of(id, step.reader(), descendants))) {
      return;
    }
    List<Privilege> anyOf = new ArrayList<>();
    boolean graded = has(Feature.GRADED_LOCK_PRIVILEGES);
    boolean weakest = mode.equals("access share");
    if (weakest) {
      anyOf.add(SELECT);
    }
    if (mode.equals("row exclusive") || (graded && (weakest || mode.equals("row share")))) {
      anyOf.add(INSERT);
    }
    if (has(Feature.MAINTAIN)) {
      anyOf.add(MAINTAIN);
    }
    if (graded || !weakest) {
      anyOf.addAll(List.of(UPDATE, DELETE, TRUNCATE));
    }
    trace.need(step, step.reader(), id, null, anyOf.toArray(Privilege[]::new));
    if (descendants) {
      holdOnChildren(step, step.reader(), table, anyOf.toArray(Privilege[]::new));
    }
    if (table.is(Form.VIEW)) {
      for (RelationDetails.Read read : table.details().reads()) {
        Step beneath = step.beneath(table).because("for view " + id);
        lock(beneath, read.table(), mode, !readsOnly(table, read.table()), seen);
      }
    }
  }

  /** Whether a view names a table, and always with ONLY. */
  private static boolean readsOnly(Relation view, ObjectId table) {
    List<Clause> sources =
        view.clauses(Clause.Kind.SOURCE).stream()
            .filter(source -> source.uses().stream().anyMatch(use -> use.object().equals(table)))
            .toList();
    return !sources.isEmpty()
        && sources.stream().allMatch(source -> source.commands().contains(Clause.ONLY));
  }

  private void holdOnChildren(Step step, String role, Relation parent, Privilege... anyOf) {
    if (!has(Feature.PARENT_ALONE_CHECKED)) {
      Map<ObjectId, Relation> family = new LinkedHashMap<>();
      add(family, parent, true);
      family.remove(parent.id());
      Step below = step.because("as a child of " + parent.id());
      family.keySet().forEach(child -> trace.need(below, role, child, null, anyOf));
    }
  }

  private void refresh(Step step, Operation.Refresh refresh) {
    ObjectId id = refresh.view();
    Relation view = trace.relation(step, id);
    if (view == null || !view.is(Form.MATERIALIZED_VIEW)) {
      refuse(step, id, "Only a materialized view can be refreshed.");
      return;
    }
    trace.changesData(step);
    String role = step.current();
    String owner = view.owner();
    if (has(Feature.MAINTAIN)) {
      trace.need(step, role, id, null, MAINTAIN);
    } else {
      trace.need(step, role, id, null);
      // The suggested SQL makes the role the owner, so the query will run as that.
      owner =
          trace.relations.inherits(role, owner) || trace.relations.isSuperuser(role) ? owner : role;
    }
    if (refresh.concurrently()
        && (!refresh.fills() || view.has(Trait.UNPOPULATED) || view.has(Trait.NO_UNIQUE_INDEX))) {
      refuse(
          step,
          id,
          "CONCURRENTLY takes a view that is filled, and stays so, and has a unique index on plain columns.");
    }
    Step inside = step.as(owner).because("to refresh " + id).decisiveIf(false);
    if (refresh.concurrently()) {
      // The server compares and changes the rows with ordinary statements.
      trace.lookUp(inside, id.schema());
      Stream.of(SELECT, INSERT, DELETE)
          .forEach(each -> trace.need(inside, inside.current(), id, null, each));
    }
    if (refresh.fills()) {
      Stream.of(Kind.QUERY, Kind.OUTPUT, Kind.INDEX)
          .forEach(kind -> trace.reads.followAll(inside, view.clauses(kind)));
    }
  }

  private void copyOut(Step step, ObjectId id, boolean allColumns) {
    Relation table = trace.relations.find(id);

    if (table == null
        || !(table.is(Form.TABLE)
            || (table.is(Form.MATERIALIZED_VIEW) && has(Feature.COPY_FROM_MATERIALIZED_VIEW))
            || (table.is(Form.PARTITIONED_TABLE) && has(Feature.COPY_FROM_PARTITIONED_TABLE)))) {
      refuse(step, id, "COPY cannot read " + id + " by its name. COPY (SELECT ...) TO can.");
    } else if (allColumns && trace.policies.binds(step.current(), id)) {
      // Under row security the server makes it SELECT *, which has the generated columns too.
      trace.need(step, step.current(), id, table.columns(), SELECT);
    }
  }

  private void onServer(Step step, String predefined) {
    String role = step.current();
    trace.ownersWork.add(
        new Trace.OwnersWork(
            role, new Operation.Define("COPY " + trace.statement.subject(), null), step.purpose()));
    trace.caveat(step, "The file or program on the server was not checked.");
    if (!trace.relations.isSuperuser(role) && !trace.relations.inherits(role, predefined)) {
      ObjectId database = ObjectId.of(ObjectKind.DATABASE, trace.model.snapshot().database());
      trace.refuse(
          step,
          Obstacle.Kind.RESERVED,
          database,
          "COPY with a file or program on the server takes the role %s, which opens the whole machine. STDIN and STDOUT, as psql's \\copy uses, do not."
              .formatted(predefined));
    }
  }
}
