package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Every check that the server makes for one statement, found by following the statement through the
 * catalog as the server would: {@link Reads} goes into views and {@link Policies}, {@link Writes}
 * into defaults, constraints and foreign keys, and {@link Calls} into routines. A trace says what
 * is needed, and {@link Verdict} whether it is there.
 *
 * <p>Where row security lets no row through, the walk proposes a policy and goes on as if that
 * existed, so that one round of SQL is enough.
 */
public final class Trace {
  /** A routine's body that runs with this current role, called by name or as a trigger. */
  public record Run(String role, ObjectId routine, boolean trigger) {}

  /** Work that takes an owner, with the role that does it and the way to it. */
  public record OwnersWork(String role, Operation.Define work, String purpose) {}

  final Relations relations;
  final AccessModel model;
  final Reads reads = new Reads(this);
  final Policies policies = new Policies(this);
  final Writes writes = new Writes(this);

  final Set<Need> needs = new LinkedHashSet<>();
  final Set<Obstacle> obstacles = new LinkedHashSet<>();

  /** Each with the current role where it was met. */
  final Map<String, String> caveats = new LinkedHashMap<>();

  final Set<String> notes = new LinkedHashSet<>();
  final Set<ObjectId> searched = new HashSet<>();
  final Set<Run> runs = new LinkedHashSet<>();
  final Set<OwnersWork> ownersWork = new LinkedHashSet<>();
  private final Set<ObjectId> seen = new HashSet<>();

  /** Changes other than grants on objects that remove obstacles. */
  final Set<Change> mends = new LinkedHashSet<>();

  /** Whether some obstacle has no such statement. */
  boolean hopeless;

  /** Whether it is sure to call a routine that always raises an error. */
  boolean raises;

  /** Those that routines have switched on at this point of the walk. */
  final Set<Operation.Mode> modes = EnumSet.noneOf(Operation.Mode.class);

  /** Whether a read-only transaction refuses the statement. */
  boolean changesData;

  /** The rights that no privilege on an object gives, held or not, each with who needs it. */
  private final Map<String, String> unusual = new LinkedHashMap<>();

  /** The caveats that name their place in a body. */
  private final Set<String> placed = new HashSet<>();

  /** The caveats for statements that fail for every role. In a branch, no right depends on one. */
  private final Set<String> failing = new HashSet<>();

  private final Set<Need> checks = new HashSet<>();

  final String role;
  final Statement statement;
  final Bodies bodies;
  final Calls calls;

  /** Within a routine, a statement that finds no row has done its job. */
  final boolean nested;

  /** Does not follow routines. */
  public Trace(Relations relations, String role, Statement statement) {
    this(relations, Bodies.NONE, role, statement);
  }

  public Trace(Relations relations, Bodies bodies, String role, Statement statement) {
    this(relations, bodies, null, Step.start(role), statement, true);
  }

  /** For a part of another statement's work. Only the roles of the step count. */
  Trace(Trace outer, Step step, Statement part, boolean looksUp) {
    this(
        outer.relations,
        outer.bodies,
        outer,
        new Step(step.current(), step.reader(), Reach.ALWAYS, "", true),
        part,
        looksUp);
  }

  private Trace(
      Relations relations,
      Bodies bodies,
      @Nullable Trace outer,
      Step start,
      Statement statement,
      boolean looksUp) {
    this.relations = relations;
    this.bodies = bodies;
    this.statement = statement;
    role = start.current();
    model = relations.model();
    calls = new Calls(this, outer == null ? null : outer.calls);
    nested = outer != null;
    if (looksUp) {
      statement.schemas().forEach(schema -> lookUp(start.because("to look the name up"), schema));
    }
    // A proposed policy brings the restrictive ones into play, also where the walk has been.
    int proposed;
    do {
      proposed = policies.proposed();
      reads.forget();
      modes.clear();
      modes.addAll(outer == null ? Set.of() : outer.modes);
      statement.operations().forEach(operation -> follow(start, operation));
      if (!nested) {
        calls.settle(start);
      }
    } while (policies.proposed() > proposed);
  }

  /** The checks, in the order in which they were found. */
  public List<Need> needs() {
    return List.copyOf(needs);
  }

  /** What could not be followed, in plain words, each with the current role there. */
  public Map<String, String> caveats() {
    return Collections.unmodifiableMap(caveats);
  }

  public Map<String, String> unusual() {
    return Collections.unmodifiableMap(unusual);
  }

  void unusual(Step step, String text) {
    if (step.reach() != Reach.NEVER) {
      unusual.putIfAbsent(text, step.current());
    }
  }

  public List<Run> runs() {
    return List.copyOf(runs);
  }

  public List<OwnersWork> ownersWork() {
    return List.copyOf(ownersWork);
  }

  /** The objects whose definitions or grants were looked at. */
  public Set<ObjectId> seen() {
    return Collections.unmodifiableSet(seen);
  }

  /** What stops the statement, other than a missing privilege. */
  public List<Obstacle> obstacles() {
    return List.copyOf(obstacles);
  }

  /** Adds what was found for a part that the walk reaches with this step. */
  void add(Step step, Trace part) {
    part.needs.forEach(need -> add(step, need));
    for (OwnersWork each : part.ownersWork) {
      if (ownersWork.stream()
          .noneMatch(other -> other.work.equals(each.work) && other.role.equals(each.role))) {
        ownersWork.add(new OwnersWork(each.role, each.work, step.wayTo(each.purpose)));
      }
    }
    part.obstacles.forEach(each -> obstruct(step, each.kind(), each.object(), each.reason()));
    part.caveats.forEach(
        (text, who) -> {
          if (step.reach() == Reach.BRANCH && part.failing.contains(text)) {
            notes.add(text);
          } else {
            caveats.putIfAbsent(text, who);
          }
        });
    calls.await(step, part.calls);
    failing.addAll(part.failing);
    placed.addAll(part.placed);
    part.unusual.forEach(unusual::putIfAbsent);
    notes.addAll(part.notes);
    runs.addAll(part.runs);
    searched.addAll(part.searched);
    seen.addAll(part.seen);
    if (step.reach() == Reach.ALWAYS) {
      mends.addAll(part.mends);
      policies.add(part.policies);
      hopeless |= part.hopeless;
      raises |= part.raises;
      changesData |= part.changesData;
    }
  }

  /** Has what could not be followed say where in a body this statement is. */
  Trace at(String place) {
    for (Map<String, String> texts : List.of(caveats, unusual)) {
      for (String text : List.copyOf(texts.keySet())) {
        if (!placed.contains(text)) {
          String whole = text + " That is " + place + ".";
          texts.put(whole, texts.remove(text));
          placed.add(whole);
        }
      }
    }
    return this;
  }

  /** Routines can call each other in exponentially many ways, and one way to a need is enough. */
  void add(Step step, Need ofPart) {
    Need need = ofPart.with(step.wayTo(ofPart.purpose()), ofPart.reach().atMost(step.reach()));
    if (checks.add(need.check())) {
      needs.add(need);
    }
  }

  private void follow(Step step, Operation operation) {
    if (operation instanceof Operation.Evaluate evaluate) {
      reads.follow(step.decisiveIf(!nested), evaluate.uses());
    } else if (operation instanceof Operation.KeepColumns) {
      reads.mayKeepColumns = true;
    } else if (operation instanceof Operation.Expand expand) {
      reads.follow(
          step.atMost(Reach.NEVER),
          expand.relations().stream().map(id -> Use.of(Use.Action.READ, id)).toList());
    } else if (operation instanceof Operation.Write write) {
      writes.follow(step.decisiveIf(!nested || write.has(TablePrivilege.INSERT)), write);
    } else if (operation instanceof Operation.Refused refused) {
      if (!hopeless) {
        refuse(step, Obstacle.Kind.UNSUPPORTED, statement.subject(), refused.reason());
      }
    } else if (operation instanceof Operation.Inside inside) {
      calls.inside(step, inside);
    } else if (operation instanceof Operation.Choice choice) {
      calls.choose(step, choice);
    } else if (operation instanceof Operation.Guarded guarded) {
      calls.guard(step, guarded);
    } else if (operation instanceof Operation.Settle settle) {
      calls.settle(settle.role() == null ? step : step.as(settle.role()));
    } else if (operation instanceof Operation.Ending ending) {
      raises |= ending == Operation.Ending.RAISES;
    } else if (operation instanceof Operation.Switch turn) {
      if (turn.on()) {
        modes.add(turn.mode());
      } else {
        modes.remove(turn.mode());
      }
    } else if (operation instanceof Operation.Search search) {
      searched.add(ObjectId.of(ObjectKind.SCHEMA, search.schema()));
    } else if (operation instanceof Operation.Fire fire) {
      calls.run(step.because(fire.purpose()), fire.routine());
    } else if (operation instanceof Operation.Define define) {
      ownersWork.add(new OwnersWork(step.current(), define, step.purpose()));
    } else if (operation instanceof Operation.Denied denied) {
      obstruct(step, Obstacle.Kind.REFUSED, statement.subject(), denied.reason());
    } else if (operation instanceof Operation.Unchecked unchecked) {
      caveat(step, unchecked.what());
    } else if (operation instanceof Operation.Unfollowed part) {
      caveat(step, part.what());
      placed.add(part.what());
      if (part.cause() == Operation.Unfollowed.Cause.NO_SUCH_COLUMN) {
        failing.add(part.what());
      }
    } else if (operation instanceof Operation.Vanished gone) {
      caveat(
          step,
          "A table was gone before it could be looked up: " + SqlText.name(gone.table()) + ".");
    } else {
      new Commands(this).follow(step, operation);
    }
  }

  /** Returns null, and says so in the answer, if the snapshot lacks it. A sequence is none. */
  @Nullable Relation relation(Step step, ObjectId id) {
    Relation relation = relations.find(id);
    if (relation != null && !relation.isKnown() && !relation.object().system()) {
      caveat(
          step,
          "The snapshot lacks the full structure of tables and views, so constraints, triggers and some of what views, defaults and policies use were not checked.");
    }
    return sees(step, id) ? relation : null;
  }

  private boolean sees(Step step, ObjectId id) {
    seen.add(id);
    boolean found = model.findObject(id.withoutColumn()).isPresent();
    if (!found) {
      caveat(step, "The snapshot could not see " + id.describe() + ".");
    }
    return found;
  }

  void lookUp(Step step, @Nullable String schema) {
    if (schema != null && !schema.startsWith("pg_temp")) {
      need(
          step,
          step.current(),
          ObjectId.of(ObjectKind.SCHEMA, schema),
          null,
          SchemaPrivilege.USAGE);
    }
  }

  void need(
      Step step, String role, ObjectId object, @Nullable List<String> columns, Privilege... anyOf) {
    if (step.reach() != Reach.NEVER && sees(step, object)) {
      Need need = new Need(role, List.of(anyOf), object, columns, step.purpose(), step.reach());
      checks.add(need.check());
      needs.add(need);
    }
  }

  /** Records an obstacle that no grant removes. */
  void refuse(Step step, Obstacle.Kind kind, ObjectId object, String reason) {
    hopeless |= obstruct(step, kind, object, reason);
  }

  /** Takes what removes the obstacle, or null if nothing does. */
  void obstruct(
      Step step, Obstacle.Kind kind, ObjectId object, String reason, @Nullable Change mend) {
    if (mend == null) {
      refuse(step, kind, object, reason);
    } else if (obstruct(step, kind, object, reason)) {
      mends.add(mend);
    }
  }

  /** Returns whether it is certain. If so, the caller proposes what removes it. */
  boolean obstruct(Step step, Obstacle.Kind kind, ObjectId object, String reason) {
    if (step.reach() != Reach.ALWAYS) {
      if (step.reach() != Reach.CAUGHT) {
        caveat(
            step,
            (step.reach() == Reach.BRANCH ? "In a branch: " : "For some rows or plans: ") + reason);
      }
      return false;
    }
    obstacles.add(new Obstacle(kind, object, reason));
    return true;
  }

  void caveat(Step step, String text) {
    if (step.reach() != Reach.NEVER) {
      caveats.putIfAbsent(text, step.current());
    }
  }

  void changesData(Step step) {
    changesData |= step.reach() == Reach.ALWAYS;
  }
}
