package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.access.internal.trace.Step.Reach;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Every check that the server makes for one statement, found by following the statement through the
 * catalog as the server would: {@link Reads} goes into views and {@link Policies}, {@link Writes}
 * into defaults, constraints and foreign keys. A trace says what is needed, and {@link Verdict}
 * whether it is there.
 *
 * <p>Where row security lets no row through, the walk proposes a policy and goes on as if that
 * existed, so that one round of SQL is enough.
 */
public final class Trace {
  /** A routine's body that runs with this current role, called by name or as a trigger. */
  public record Body(String role, ObjectId routine, boolean trigger) {}

  final Relations relations;
  final AccessModel model;
  final Reads reads = new Reads(this);
  final Policies policies = new Policies(this);
  final Writes writes = new Writes(this);

  final Set<Need> needs = new LinkedHashSet<>();
  final Set<Obstacle> obstacles = new LinkedHashSet<>();
  final Set<String> caveats = new LinkedHashSet<>();
  final Set<String> notes = new LinkedHashSet<>();
  private final Set<Body> bodies = new LinkedHashSet<>();
  private final Set<String> aboutBodies = new HashSet<>();

  /** Statements other than grants on objects that remove obstacles. */
  final Set<String> mends = new LinkedHashSet<>();

  /** Whether some obstacle has no such statement. */
  boolean hopeless;

  /** Whether a read-only transaction refuses the statement. */
  boolean changesData;

  /** Whether somebody wrote the statement. */
  final boolean literal;

  private final ObjectId subject;

  public Trace(Relations relations, String role, Statement statement) {
    this.relations = relations;
    model = relations.model();
    subject = statement.subject();
    literal = statement.literal();
    // A proposed policy brings the restrictive ones into play, also where the walk has been.
    int proposed;
    do {
      proposed = policies.proposed();
      reads.forget();
      follow(Step.start(role), statement);
    } while (policies.proposed() > proposed);
  }

  private void follow(Step step, Statement statement) {
    statement.schemas().forEach(schema -> lookUp(step.because("to look the name up"), schema));
    statement.operations().forEach(operation -> follow(step, operation));
  }

  /** The checks, in the order in which they were found. */
  public List<Need> needs() {
    return List.copyOf(needs);
  }

  /** What could not be followed, in plain words. */
  public List<String> caveats() {
    return List.copyOf(caveats);
  }

  /** The bodies of routines, into which a trace does not go. */
  public List<Body> bodies() {
    return List.copyOf(bodies);
  }

  /** The caveats that remain for one who knows what the {@link #bodies} need. */
  public List<String> caveatsBesideBodies() {
    return caveats.stream().filter(caveat -> !aboutBodies.contains(caveat)).toList();
  }

  /** What stops the statement, other than a missing privilege. */
  public List<Obstacle> obstacles() {
    return List.copyOf(obstacles);
  }

  void body(Step step, ObjectId routine, boolean trigger, String caveat) {
    if (step.reach() != Reach.NEVER) {
      bodies.add(new Body(step.current(), routine, trigger));
      aboutBodies.add(caveat);
      caveats.add(caveat);
    }
  }

  private void follow(Step step, Operation operation) {
    if (operation instanceof Operation.Evaluate evaluate) {
      reads.follow(step, evaluate.uses());
    } else if (operation instanceof Operation.KeepColumns) {
      reads.mayKeepColumns = true;
    } else if (operation instanceof Operation.Expand expand) {
      reads.follow(
          step.atMost(Reach.NEVER),
          expand.relations().stream().map(id -> Use.of(Use.Action.READ, id)).toList());
    } else if (operation instanceof Operation.Write write) {
      writes.follow(step, write);
    } else if (operation instanceof Operation.Refused refused) {
      if (!hopeless) {
        refuse(step, Obstacle.Kind.UNSUPPORTED, subject, refused.reason());
      }
    } else if (operation instanceof Operation.Inside inside) {
      follow(step.as(inside.role()).because(inside.purpose()), inside.statement());
    } else if (operation instanceof Operation.Denied denied) {
      obstruct(step, Obstacle.Kind.REFUSED, subject, denied.reason());
    } else if (operation instanceof Operation.Unchecked unchecked) {
      caveat(step, unchecked.what());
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
      needs.add(
          new Need(
              role, List.of(anyOf), object, columns, step.purpose(), step.reach() == Reach.ALWAYS));
    }
  }

  /** Records an obstacle that no grant removes. */
  void refuse(Step step, Obstacle.Kind kind, ObjectId object, String reason) {
    hopeless |= obstruct(step, kind, object, reason);
  }

  /** Returns whether it is certain. If so, the caller proposes what removes it. */
  boolean obstruct(Step step, Obstacle.Kind kind, ObjectId object, String reason) {
    if (step.reach() != Reach.ALWAYS) {
      caveat(step, "For some rows or plans: " + reason);
      return false;
    }
    obstacles.add(new Obstacle(kind, object, reason));
    return true;
  }

  void caveat(Step step, String text) {
    if (step.reach() != Reach.NEVER) {
      caveats.add(text);
    }
  }

  void changesData(Step step) {
    changesData |= step.reach() == Reach.ALWAYS;
  }
}
