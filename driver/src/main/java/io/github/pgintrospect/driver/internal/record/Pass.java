package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Capacity;
import io.github.pgintrospect.access.internal.needs.Outcome;
import io.github.pgintrospect.access.internal.needs.Outcome.Call;
import io.github.pgintrospect.access.internal.needs.Review;
import io.github.pgintrospect.access.internal.resolve.Actor;
import io.github.pgintrospect.access.internal.resolve.RoutineFacts;
import io.github.pgintrospect.driver.internal.record.Form.Conduct;
import io.github.pgintrospect.driver.internal.record.Form.Planned;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Tokens;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Gives each statement of one run to the role that ran it. A notice does not name the role, so that
 * is worked out from the server's call stack. Whenever something may have run unseen, the routines
 * are followed in their text as well, which names what it cannot know.
 */
final class Pass {
  /** Only a routine that computes SQL can have more. */
  private static final int MOST_PLANNED = 1_000;

  /** The forms whose needs count. */
  final Set<Form> counted = new LinkedHashSet<>();

  /** What belongs to no form. */
  final Map<Observation, String> remarks = new LinkedHashMap<>();

  /** False if the run must be looked at again after its transaction. */
  boolean complete = true;

  private final Attribution session;
  private final Forms forms;
  private final Lookups.Asker asker;
  private final Run run;
  private final Set<Call> calls = new LinkedHashSet<>();
  private final Set<Call> shown = new HashSet<>();
  private final List<Planned> inRoutines = new ArrayList<>();
  private boolean blind;

  Pass(Attribution session, Lookups.Asker asker, Run run) {
    this.session = session;
    this.asker = asker;
    this.run = run;
    forms = session.forms;
  }

  /** Returns the form of the application's own statement. */
  @Nullable Form walk(Step top) throws SQLException {
    Text text = run.text();
    session.notePlans(run.plans());
    if (text == Text.TOO_LONG) {
      gap(top.actor(), "A statement was too long to be looked up.");
      return null;
    }
    Form followed = run.watched() ? null : forms.find(top, false, asker.view());
    List<Planned> all = followed == null ? null : followed.exhaustedBy;
    // Some trees may have come, and others been too many.
    blind = !run.watched() && (!run.nested().isEmpty() || resumes());
    boolean watched = run.watched() || all != null || blind;
    if (all != null) {
      all.forEach(this::keep);
    }
    List<Step> own = new ArrayList<>(beside(top));
    Form form = visit(top, watched);
    for (Step step : own) {
      visit(step, watched);
    }
    own.add(top);
    if (run.watched() && !calls.isEmpty() && session.leftOver.size() < MOST_PLANNED) {
      session.leftOver.putIfAbsent(form.id, own);
    }
    if (watched && (!calls.isEmpty() || !run.nested().isEmpty() || !session.fired.isEmpty())) {
      walkRoutines();
    }
    if (blind) {
      for (Step step :
          resumes() ? session.leftOver.values().stream().flatMap(List::stream).toList() : own) {
        visit(step, false);
      }
    } else if (run.watched() && form.reaches && form.lastUse != null && !run.denied()) {
      noteIfExhausted(top);
    }
    return form;
  }

  /** Whether it runs only what earlier statements have left. */
  private boolean resumes() {
    return run.text().reach == Text.Reach.LEFT_OVER || run.text() == Text.NONE;
  }

  /** The statements that PREPARE and EXECUTE stand for. */
  private List<Step> beside(Step top) {
    if (run.text().command instanceof Command.Prepare prepare) {
      // From PostgreSQL 15 the server sends its tree as a second one.
      Tree tree = run.nested().isEmpty() ? null : run.nested().get(0).tree();
      session.prepared.put(prepare.name(), step(Text.of(prepare.inner()), tree));
    } else if (run.text().command instanceof Command.Execute execute) {
      List<Step> steps = new ArrayList<>();
      Step query = session.prepared.get(execute.name());
      if (query == null) {
        gap(top.actor(), "A statement was executed whose PREPARE was not recorded.");
      } else {
        steps.add(step(query.text(), query.tree()));
      }
      for (Tokens argument : execute.arguments()) {
        if (!argument.names().isEmpty()) {
          steps.add(step(Text.of("SELECT " + argument.text()), null));
        }
      }
      return steps;
    }
    return List.of();
  }

  private Step step(Text text, @Nullable Tree tree) {
    return session.step(run.sender(), run.standing(), text, List.of(), tree);
  }

  private void walkRoutines() throws SQLException {
    for (Run.Nested nested : run.nested()) {
      boolean placed = !run.text().isOwnersWork() && place(nested);
      if (!placed
          && nested.frames().stream().anyMatch(frame -> frame.kind() != Frame.Kind.STATEMENT)
          && !Review.isKeyCheck(nested.text())) {
        session.session.plannedFor = null;
      }
    }
    if (session.triggersKeepRole && resumes()) {
      calls.addAll(session.fired);
    }
    replay();
    blind |= !resumes() && calls.stream().anyMatch(call -> session.unseen.contains(call.routine()));
  }

  /** Returns false for a statement that is not to be counted. */
  private boolean place(Run.Nested nested) throws SQLException {
    Actor actor = run.sender().actor(nested.standing());
    List<String> path = nested.standing().path();
    RoutineFacts routine = null;
    boolean lasting = false;
    boolean beneathKey = false;
    List<Frame> frames = nested.frames();
    for (int i = 0; i < frames.size(); i++) {
      Frame frame = frames.get(i);
      if (frame.kind() == Frame.Kind.UNKNOWN) {
        blind |= !calls.isEmpty() || run.text().reach != Text.Reach.BY_FORM;
        return true;
      } else if (frame.kind() == Frame.Kind.STATEMENT) {
        beneathKey |= Review.isKeyCheck(frame.text());
        if (i == frames.size() - 1 ? beneathKey : Text.of(frame.text()).isOwnersWork()) {
          return false;
        }
      } else if (!frame.isBlock()) {
        routine = choose(frame, path, actor);
        if (routine == null) {
          blind = true;
          return false;
        } else if (routine.trigger() && (beneathKey || session.triggersKeepRole)) {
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
        lasting = frame.kind() != Frame.Kind.DYNAMIC;
      } else {
        lasting = false;
      }
    }
    boolean ownText = !nested.text().isEmpty();
    List<Step> steps = new ArrayList<>();
    if (ownText || routine == null || nested.tree().isQuery) {
      Text text =
          ownText
              ? Text.of(nested.text())
              : routine == null ? run.text() : Text.of(routine.source());
      steps.add(
          Step.of(actor, path, text, List.of(), nested.tree()).byTree(0).in(routine, ownText));
    } else {
      // A routine in SQL does not say which of its statements this is.
      for (Text each : Text.split(routine.source(), false)) {
        if (!(each.command instanceof Command.Query)) {
          steps.add(Step.of(actor, path, each, List.of(), null).in(routine, true));
        }
      }
    }
    for (Step step : steps) {
      Form form = visitInner(step);
      if (lasting) {
        keep(new Planned(step, form));
      }
    }
    return true;
  }

  private void keep(Planned planned) {
    RoutineFacts routine = planned.step().routine();
    if (routine != null) {
      Map<Long, Planned> all =
          session.planned.computeIfAbsent(routine.id(), id -> new LinkedHashMap<>());
      if (all.size() < MOST_PLANNED) {
        all.putIfAbsent(planned.form().id, planned);
      }
    }
  }

  /** Of several routines of one name, prefers those that the run is known to call. */
  private @Nullable RoutineFacts choose(Frame frame, List<String> path, Actor actor)
      throws SQLException {
    List<RoutineFacts> all =
        frame.among(
            forms.routines(asker, frame.name()),
            path.stream().map(schema -> schema.equals("$user") ? actor.role() : schema).toList());
    List<RoutineFacts> called =
        all.stream()
            .filter(
                each ->
                    Stream.concat(calls.stream(), session.fired.stream())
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
            + " ran, so what it needs may be missing.");
    return null;
  }

  /** A trigger runs as the role that set it off, which its call stack need not show. */
  private Actor firing(ObjectId routine, Actor current, boolean beneathKey) {
    List<Actor> actors =
        session.fired.stream()
            .filter(call -> call.routine().equals(routine))
            .map(Call::actor)
            .filter(actor -> !beneathKey || actor.capacity() == Capacity.OWNER)
            .toList();
    if (actors.isEmpty()) {
      return beneathKey ? Actor.owner(current.role()) : current;
    }
    return actors.contains(current) ? current : actors.get(actors.size() - 1);
  }

  /** Gives each caller of a routine the statements that were planned before. */
  private void replay() throws SQLException {
    Set<Call> replayed = new HashSet<>();
    while (!session.planned.isEmpty() && !replayed.containsAll(calls)) {
      for (Call call : List.copyOf(calls)) {
        Map<Long, Planned> all = session.planned.get(call.routine());
        if (replayed.add(call) && call.boundAs() == null && all != null) {
          for (Planned each : List.copyOf(all.values())) {
            replay(call, each, all);
          }
        }
      }
    }
  }

  private void replay(Call call, Planned planned, Map<Long, Planned> all) throws SQLException {
    Step step = planned.step();
    Actor actor = step.routine() == null ? call.actor() : step.routine().actor(call.actor());
    RoutineFacts routine = step.routine();
    boolean ended = forms.changes.touch(planned.form().basis.names(), planned.form().basis.time());
    if (ended && routine != null && !forms.routines(asker, routine.id().name()).contains(routine)) {
      all.remove(planned.form().id);
    } else if (ended && step.isQuery()) {
      // The change came to light only now. The server may or may not have planned it anew.
      all.remove(planned.form().id);
      blind |= run.nested().isEmpty();
    } else if (actor.equals(step.actor()) || !(call.trigger() && shown.contains(call))) {
      // Each trigger has plans of its own, so one that sent any has sent all.
      visitInner(step.as(actor));
    }
  }

  private Form visitInner(Step step) throws SQLException {
    session.noteChanges(step.text());
    blind |= step.text().mindsTrees && step.text().changesSession;
    Form form = visit(step, true);
    inRoutines.add(new Planned(step, form));
    return form;
  }

  private Form form(Step step, boolean watched) throws SQLException {
    Form form = forms.find(step, watched, asker.view());
    return form == null ? forms.resolve(asker, step, watched) : form;
  }

  private Form visit(Step step, boolean watched) throws SQLException {
    Form form = form(step, watched);
    Outcome outcome = form.outcome;
    complete &= !outcome.provisional;
    if (!watched && (blind || form.conduct != Conduct.PLAIN)) {
      outcome.calls.forEach(call -> session.unseen.add(call.routine()));
    } else if (!watched) {
      session.session.plannedFor = form.reaches ? null : session.session.plannedFor;
    } else if (!outcome.calls.isEmpty()) {
      blind |= form.conduct == Conduct.SILENCING;
      calls.addAll(outcome.calls);
      outcome.calls.stream().filter(Call::trigger).forEach(session.fired::add);
    }
    if (run.denied() && !outcome.lacking.isEmpty()) {
      // A test may well expect the refusal.
      gap(
          step.actor(),
          "A statement was refused, and is not counted. It lacks "
              + String.join(" and ", outcome.lacking)
              + ".");
    } else {
      counted.add(form);
    }
    String login = run.standing().login();
    if (step.actor().capacity() == Capacity.SET_ROLE && run.standing().user().equals(login)) {
      counted.add(forms.becoming(asker, login, step.actor().role()));
    }
    return form;
  }

  private void noteIfExhausted(Step top) throws SQLException {
    if (top.text().reach != Text.Reach.BY_FORM || asker.catalog() == null) {
      return;
    }
    Form followed = form(top, false);
    if (followed.conduct == Conduct.PLAIN) {
      Set<Observation> seen =
          counted.stream()
              .flatMap(form -> form.outcome.found.keySet().stream())
              .map(Form::certain)
              .collect(Collectors.toSet());
      if (followed.outcome.found.keySet().stream().map(Form::certain).allMatch(seen::contains)) {
        followed.exhaustedBy = List.copyOf(inRoutines);
      }
    }
  }

  private void gap(Actor actor, String what) {
    remarks.put(new Observation.Unanalysed(actor.role(), what), "");
  }
}
