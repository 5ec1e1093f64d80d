package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Capacity;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.access.internal.needs.Observer;
import io.github.pgintrospect.access.internal.needs.Outcome;
import io.github.pgintrospect.access.internal.needs.Outcome.Call;
import io.github.pgintrospect.access.internal.needs.Review;
import io.github.pgintrospect.access.internal.needs.Task;
import io.github.pgintrospect.access.internal.resolve.Actor;
import io.github.pgintrospect.access.internal.resolve.RoutineFacts;
import io.github.pgintrospect.access.internal.resolve.Temporaries;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Tokens;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Gives each statement of a run to the role that ran it, and has what is new analysed.
 *
 * <p>A notice does not name the role, so that is worked out from the call stack. And the server
 * sends a routine's statement only when it first plans it, for whichever role that is. So this
 * keeps what the server has planned: another role that calls the routine is given the same needs,
 * and as soon as it can, the recorder has the server discard such plans.
 */
final class Attribution {
  private static final int MOST_REMEMBERED = 20_000;
  private static final Pattern DEFINITION = Pattern.compile("(?i)\\s*(create|alter|refresh)\\s");

  /** Counts the changes to any catalog that this JVM has seen. Each outdates all that is known. */
  private static final AtomicLong CHANGES = new AtomicLong();

  /**
   * A statement with its role.
   *
   * @param routine the one that has planned it for later calls too, or null
   */
  private record Step(
      Actor actor,
      List<String> path,
      Run.Sent statement,
      String inside,
      @Nullable ObjectId routine) {
    Step as(Actor other) {
      return new Step(other, path, statement, inside, null);
    }

    List<Object> key() {
      Tree tree = statement.tree;
      if (tree != null && tree.isQuery) {
        return List.of(actor, tree.shape);
      }
      Tokens text = statement.tokens();
      return List.of(
          actor,
          path,
          tree != null && tree.hasCall() ? tree.shape : 0L,
          text.list().stream()
              .map(token -> token.source().matches("(?s)['\\d].*") ? "" : token.source())
              .toList());
    }
  }

  private final Observer observer = new Observer();
  private final Temporaries temporary = new Temporaries();
  private final Catalog catalog;
  private final boolean triggersKeepRole;
  private final Map<List<Object>, Outcome> known = new HashMap<>();
  private final Set<Outcome> written = new HashSet<>();
  private final Set<String> rolesBecome = new HashSet<>();
  private final Map<ObjectId, Map<List<Object>, Step>> planned = new HashMap<>();
  private final Map<String, Step> prepared = new HashMap<>();

  /** The triggers that the transaction has set off, since some run only at its end. */
  private final Set<Call> fired = new LinkedHashSet<>();

  private long changes;
  private boolean changesPending;
  private boolean plansHidden;

  /** What is to be written. */
  final Map<Observation, Cause> found = new LinkedHashMap<>();

  Attribution(Catalog catalog) {
    this.catalog = catalog;
    triggersKeepRole = catalog.has(Feature.TRIGGER_KEEPS_ROLE);
  }

  /** Returns false if the run must be looked at again after its transaction. */
  boolean analyse(Run run) throws SQLException {
    if (changes != CHANGES.get() || known.size() > MOST_REMEMBERED) {
      changes = CHANGES.get();
      known.clear();
      written.clear();
      observer.forget();
    }
    Pass pass = new Pass(run);
    pass.walk();
    return pass.complete;
  }

  /** Called after the runs of each call of the application. */
  void pause(boolean idle) {
    observer.forget();
    if (idle) {
      fired.clear();
      if (changesPending) {
        CHANGES.incrementAndGet();
        changesPending = false;
      }
    }
  }

  /**
   * Whether the server keeps plans that this role has not been given. It must then discard them.
   */
  boolean takeForeignPlans(Actor current) {
    boolean foreign =
        plansHidden
            || planned.values().stream()
                .flatMap(steps -> steps.values().stream())
                .anyMatch(step -> step.statement.isQuery() && !step.actor.equals(current));
    if (foreign) {
      // It never plans a utility statement again.
      planned.values().forEach(steps -> steps.values().removeIf(step -> step.statement.isQuery()));
      plansHidden = false;
    }
    return foreign;
  }

  /** The work on one run. */
  private final class Pass {
    private final Run run;
    private final Set<Call> calls = new LinkedHashSet<>();
    private final Set<Call> shown = new HashSet<>();
    private @Nullable Caller caller;
    private boolean complete = true;

    Pass(Run run) {
      this.run = run;
    }

    /** Reading the stack takes longer than a query, so it is done only for what is new. */
    private Caller caller() {
      if (caller == null) {
        caller = Caller.of(run.stack() == null ? new Throwable() : run.stack());
      }
      return caller;
    }

    void walk() throws SQLException {
      Step top = new Step(run.standing().actor(), run.standing().path(), run.sent(), "", null);
      if ((!run.nested().isEmpty() || !known.containsKey(top.key())) && caller().migrates()) {
        top = top.as(new Actor(top.actor.role(), Capacity.MIGRATION));
      }
      visit(top);
      Tokens text = run.sent().isQuery() ? Tokens.NONE : run.sent().tokens();
      if (run.sent().tree == null && !calls.isEmpty()) {
        gap(
            top.actor,
            "A statement was sent together with a reset of the session, so what its triggers and routines need was not seen.");
      }
      Step named = text.at(0).is("execute") ? prepared.get(text.at(1).name()) : null;
      if (named != null) {
        visit(named.as(top.actor));
      }
      Tokens query =
          text.at(0).is("prepare") && run.nested().isEmpty() ? Command.of(text).inner() : null;
      if (query != null) {
        // Before PostgreSQL 15 the server sends no tree of it.
        Step step = new Step(top.actor, top.path, new Run.Sent(query), "", null);
        prepared.put(String.valueOf(text.at(1).name()), step);
        visit(step);
      }
      for (Run.Nested nested : run.nested()) {
        Step step = isServersOwn(text) ? null : place(nested, top);
        plansHidden |=
            step == null
                && nested.frames().stream().anyMatch(frame -> frame.kind() != Frame.Kind.STATEMENT)
                && !Review.isKeyCheck(nested.text());
        if (step != null) {
          visit(step);
          if (text.at(0).is("prepare")) {
            prepared.put(String.valueOf(text.at(1).name()), step);
          }
        }
      }
      if (triggersKeepRole && !run.sent().isQuery()) {
        calls.addAll(fired);
      }
      followPlans();
    }

    /** What runs beneath such a statement is the work of an owner, or the engine follows it. */
    private boolean isServersOwn(Tokens statement) {
      return statement.at(0).is("refresh")
          || (Command.of(statement) instanceof Command.Define define && !define.temporary());
    }

    /** Returns null for a statement that is not to be counted. */
    private @Nullable Step place(Run.Nested nested, Step top) throws SQLException {
      Actor actor =
          top.actor.capacity() == Capacity.MIGRATION ? top.actor : nested.standing().actor();
      List<String> path = nested.standing().path();
      RoutineFacts routine = null;
      boolean lasting = false;
      boolean beneathKey = false;
      List<Frame> frames = nested.frames();
      for (int i = 0; i < frames.size(); i++) {
        Frame frame = frames.get(i);
        boolean last = i == frames.size() - 1;
        if (frame.kind() == Frame.Kind.UNKNOWN) {
          gap(
              actor,
              "What routines and triggers need was not recorded, since the server's lc_messages is not English.");
          return null;
        } else if (frame.kind() == Frame.Kind.STATEMENT) {
          beneathKey |= Review.isKeyCheck(frame.text());
          if (last
              ? beneathKey
              : DEFINITION.matcher(frame.text()).lookingAt()
                  && isServersOwn(Run.tokens(frame.text()))) {
            return null;
          }
        } else if (!frame.isBlock()) {
          routine = choose(frame, path, actor);
          if (routine == null) {
            return null;
          } else if (routine.trigger() && (beneathKey || triggersKeepRole)) {
            actor = firing(routine.id(), actor, beneathKey);
          } else if (beneathKey) {
            // A default or a constraint of a table whose rows a foreign key changes.
            ObjectId id = routine.id();
            actor =
                calls.stream()
                    .filter(call -> call.routine().equals(id))
                    .map(Call::actor)
                    .filter(each -> each.capacity() == Capacity.OWNER)
                    .findFirst()
                    .orElse(Actor.owner(routine.owner()));
          }
          beneathKey = false;
          shown.add(new Call(actor, routine.id(), routine.trigger(), null));
          actor = routine.actor(actor);
          path = routine.path(path);
          lasting = !routine.definer() && frame.kind() != Frame.Kind.DYNAMIC;
        }
      }
      String text =
          !nested.text().isEmpty()
              ? nested.text()
              : routine != null ? routine.source() : run.sent().text;
      if (nested.text().isEmpty() && routine != null && !nested.tree().isQuery) {
        // A routine in SQL does not say which of its statements this is.
        for (Tokens each : Tokens.split(text)) {
          if (!(Command.of(each) instanceof Command.Query)) {
            visit(new Step(actor, path, new Run.Sent(each), "in " + routine.id().describe(), null));
          }
        }
        return null;
      }
      Run.Sent statement = new Run.Sent(text);
      statement.tree = nested.tree();
      return new Step(
          actor,
          path,
          statement,
          routine == null ? "" : "in " + routine.id().describe(),
          routine != null && lasting ? routine.id() : null);
    }

    /** Of several routines of one name, prefers those that the run is known to call. */
    private @Nullable RoutineFacts choose(Frame frame, List<String> path, Actor actor)
        throws SQLException {
      List<RoutineFacts> all =
          frame.routines(
              observer,
              catalog,
              path.stream().map(schema -> schema.equals("$user") ? actor.role() : schema).toList());
      List<RoutineFacts> called =
          all.stream()
              .filter(
                  each ->
                      Stream.concat(calls.stream(), fired.stream())
                          .anyMatch(call -> call.routine().equals(each.id())))
              .toList();
      List<RoutineFacts> likely = called.isEmpty() ? all : called;
      if (likely.stream().map(each -> each.actor(actor)).distinct().count() == 1) {
        return likely.get(0);
      }
      gap(
          actor,
          "It is not known as which role routine "
              + frame.text()
              + " ran, so what it needs was left out.");
      return null;
    }

    /** A trigger runs as the role that set it off, which its call stack need not show. */
    private Actor firing(ObjectId routine, Actor current, boolean beneathKey) {
      List<Actor> actors =
          fired.stream()
              .filter(call -> call.routine().equals(routine))
              .map(Call::actor)
              .filter(actor -> !beneathKey || actor.capacity() == Capacity.OWNER)
              .toList();
      if (actors.isEmpty()) {
        return beneathKey ? Actor.owner(current.role()) : current;
      }
      return actors.contains(current) ? current : actors.get(actors.size() - 1);
    }

    /** Gives each caller of a routine the statements that were planned for another. */
    private void followPlans() throws SQLException {
      Set<Call> followed = new HashSet<>();
      while (!planned.isEmpty() && !followed.containsAll(calls)) {
        for (Call call : List.copyOf(calls)) {
          // Each trigger has plans of its own, so one that sent any has sent all.
          if (followed.add(call)
              && call.boundAs() == null
              && !(call.trigger() && shown.contains(call))) {
            for (Step step : List.copyOf(planned.getOrDefault(call.routine(), Map.of()).values())) {
              if (!step.actor.equals(call.actor())) {
                visit(step.as(call.actor()));
              }
            }
          }
        }
      }
    }

    private void visit(Step step) throws SQLException {
      List<Object> key = step.key();
      Outcome outcome = known.get(key);
      if (!step.statement.isQuery()
          && Command.of(step.statement.tokens()) instanceof Command.Define define
          && !define.temporary()
          && !temporary.concern(define)) {
        changesPending = true;
        CHANGES.incrementAndGet();
      }
      if (outcome == null) {
        Tree tree = step.statement.tree;
        outcome =
            observer.observe(
                catalog,
                new Task(
                    step.actor,
                    step.path,
                    step.statement.tokens(),
                    List.of(),
                    tree == null ? null : tree.text(),
                    step.inside,
                    temporary,
                    Task.Source.WATCHED));
        complete &= !outcome.provisional;
        if (!outcome.provisional) {
          known.put(key, outcome);
        }
      }
      if (step.routine != null) {
        planned.computeIfAbsent(step.routine, id -> new HashMap<>()).putIfAbsent(key, step);
      }
      calls.addAll(outcome.calls);
      outcome.calls.stream().filter(Call::trigger).forEach(fired::add);
      if (run.denied() && !outcome.lacking.isEmpty()) {
        // A test may well expect the refusal.
        gap(
            step.actor,
            "A statement was refused, and is not counted. It lacks "
                + String.join(" and ", outcome.lacking)
                + ".");
        plansHidden |= !step.inside.isEmpty();
      } else if (!outcome.found.isEmpty() && written.add(outcome)) {
        outcome.found.forEach(
            (observation, detail) ->
                found.putIfAbsent(observation, new Cause(caller().method(), detail)));
      }
      if (step.actor.capacity() == Capacity.SET_ROLE
          && !rolesBecome.contains(step.actor.role())
          && run.standing().user().equals(run.standing().login())) {
        found.putIfAbsent(
            Observer.becoming(catalog, run.standing().login(), step.actor.role()),
            new Cause(caller().method(), ""));
        rolesBecome.add(step.actor.role());
      }
    }

    private void gap(Actor actor, String what) {
      found.putIfAbsent(
          new Observation.Unanalysed(actor.role(), what), new Cause(caller().method(), ""));
    }
  }
}
