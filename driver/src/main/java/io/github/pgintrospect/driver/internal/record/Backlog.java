package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Capacity;
import io.github.pgintrospect.access.Observation.Cause;
import io.github.pgintrospect.driver.internal.record.Lookups.Asker;
import io.github.pgintrospect.internal.query.Catalog;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The runs of one session that wait for their look-up, and where their needs go. */
final class Backlog {
  /** Beyond so many, runs that differ only in their constants count as one. */
  private static final int MANY = 1_000;

  private static final int MOST = 10_000;

  private static final class Entry {
    final Run run;
    boolean noted;
    boolean standsForOthers;
    boolean afterTransaction;

    Entry(Run run) {
      this.run = run;
    }
  }

  private final Map<List<Object>, Entry> waiting = new LinkedHashMap<>();
  private final List<Runnable> news = new ArrayList<>();
  private final Connection connection;
  volatile @Nullable RecordingFile file;

  Backlog(Connection connection) {
    this.connection = connection;
  }

  boolean isEmpty() {
    return waiting.isEmpty();
  }

  void add(Run run) {
    boolean many = waiting.size() >= MANY;
    List<Object> key = run.key(!many);
    Entry like = waiting.get(key);
    if (like != null) {
      like.standsForOthers |= many;
    } else if (waiting.size() < MOST) {
      waiting.put(key, new Entry(run));
    } else {
      tooMany(run);
    }
  }

  private void tooMany(Run run) {
    gap(
        run.sender(),
        run.standing().login(),
        "Too many statements waited for their look-up at once.");
  }

  /** Takes null if the connection cannot take a query now. */
  void work(Attribution attribution, @Nullable Catalog catalog, Comparison comparison) {
    boolean idle = attribution.session.isIdle();
    Asker asker = attribution.asker(catalog);
    // Statements that were sent together are looked up in the catalog that the last has left.
    for (Entry entry : waiting.values()) {
      if (!entry.noted) {
        attribution.noteChanges(entry.run.text());
        entry.noted = true;
      }
    }
    for (Iterator<Entry> entries = waiting.values().iterator(); entries.hasNext(); ) {
      Entry entry = entries.next();
      Run run = entry.run;
      try {
        if ((idle || !entry.afterTransaction) && lookUp(attribution, asker, entry, comparison)) {
          entries.remove();
        }
      } catch (Lookups.NotNow later) {
        // A later call of the application brings us here again.
      } catch (SQLException | RuntimeException | VirtualMachineError | LinkageError e) {
        entry.afterTransaction = true;
        if (idle || !(e instanceof SQLException)) {
          entries.remove();
          fault(run.sender(), run.standing().login(), e);
        }
      }
    }
  }

  /** Looks for DDL from elsewhere, if that is due. */
  interface Comparison {
    void ifDue(boolean newForm);
  }

  private boolean lookUp(Attribution attribution, Asker asker, Entry entry, Comparison comparison)
      throws SQLException {
    Run run = entry.run;
    Step top = attribution.step(run.sender(), run.standing(), run.text(), run.types(), run.tree());
    Forms forms = attribution.forms;
    if (run.text().reach == Text.Reach.BY_FORM && forms.isComparisonDue(true)) {
      comparison.ifDue(forms.find(top, run.watched(), asker.view()) == null);
    }
    Pass pass = new Pass(attribution, asker, run);
    Form form = pass.walk(top);
    if (!pass.complete) {
      entry.afterTransaction = true;
      return false;
    } else if (form != null && run.text().reach == Text.Reach.BY_FORM && !run.denied()) {
      forms.used(form, top, run.sender().caller(), file);
    }
    if (entry.standsForOthers && pass.counted.stream().anyMatch(each -> each.readsNames)) {
      tooMany(run);
    }
    if (run.sender().caller().keepsHistory() && !attribution.madeTable && readsHistory(pass)) {
      pass.remarks.put(new Observation.Start(run.standing().role(), false), "");
    }
    report(run.sender(), pass.counted, pass.remarks);
    return true;
  }

  private static boolean readsHistory(Pass pass) {
    return pass.counted.stream()
        .flatMap(form -> form.outcome.found.keySet().stream())
        .anyMatch(
            each ->
                each instanceof Observation.Check check
                    && check.capacity() == Capacity.STARTUP
                    && check.anyOf().contains("SELECT")
                    && !String.valueOf(check.object().schema())
                        .matches("pg_.*|information_schema"));
  }

  void report(Run.Sender sender, Collection<Form> forms, Map<Observation, String> remarks) {
    Caller caller = sender.caller();
    RecordingFile target = file;
    if (target != null) {
      forms.forEach(form -> target.add(form.id, caller, form.outcome.found));
      if (!remarks.isEmpty()) {
        target.add(caller.method(), remarks);
      }
    }
    if (!sender.hearers().isEmpty()) {
      String source = caller.method();
      Map<Observation, Cause> found = new LinkedHashMap<>();
      for (Form form : forms) {
        form.outcome.found.forEach((each, way) -> found.putIfAbsent(each, new Cause(source, way)));
      }
      remarks.forEach((each, way) -> found.putIfAbsent(each, new Cause(source, way)));
      if (news.size() < MOST) {
        sender.hearers().forEach(hearer -> news.add(() -> hearer.heard(found, connection)));
      }
    }
  }

  void gap(Run.Sender sender, String role, String what) {
    report(sender, List.of(), Map.of(new Observation.Unanalysed(role, what), ""));
  }

  /** A fault of ours becomes a gap in the recording, and one line in the log. */
  void fault(Run.Sender sender, String role, Throwable fault) {
    // A message could quote a value.
    StackTraceElement[] frames = fault.getStackTrace();
    String reason =
        fault instanceof SQLException failure
            ? "SQLSTATE " + failure.getSQLState()
            : fault.getClass().getName() + (frames.length == 0 ? "" : " at " + frames[0]);
    Recorder.warnOnce("a statement could not be looked up: " + reason);
    gap(sender, role, "A statement could not be looked up: " + reason + ".");
  }

  /** Tells the listeners of runs that will never be looked up. The file has the session's debt. */
  void abandon(Observation.Unanalysed what) {
    for (Entry entry : waiting.values()) {
      Map<Observation, Cause> found =
          Map.of(what, new Cause(entry.run.sender().caller().method(), ""));
      entry.run.sender().hearers().forEach(each -> news.add(() -> each.heard(found, connection)));
    }
    waiting.clear();
  }

  /** Returns the calls of the listeners, which are made once the connection is free again. */
  List<Runnable> takeNews() {
    List<Runnable> taken = List.copyOf(news);
    news.clear();
    return taken;
  }
}
