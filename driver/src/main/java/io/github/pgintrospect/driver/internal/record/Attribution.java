package io.github.pgintrospect.driver.internal.record;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.internal.needs.Outcome.Call;
import io.github.pgintrospect.access.internal.resolve.Standing;
import io.github.pgintrospect.access.internal.resolve.Temporaries;
import io.github.pgintrospect.driver.internal.record.Changes.View;
import io.github.pgintrospect.driver.internal.record.Form.Planned;
import io.github.pgintrospect.driver.internal.record.Request.Sent;
import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Token;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What one session's earlier statements mean for its later ones. A {@link Pass} works with it.
 *
 * <p>The server sends a routine's statement only when it first plans it, for whichever role that
 * is. So this keeps what the server has planned, and each later call of the routine is given those
 * statements again.
 */
final class Attribution {
  private static final int MOST_PREPARED = 1_000;

  final Forms forms;
  final SessionWatch session;
  final boolean triggersKeepRole;

  /** The statements that the server has planned for each routine, by the id of their form. */
  final Map<ObjectId, Map<Long, Planned>> planned = new HashMap<>();

  /** The routines that have run unseen. Of a utility statement the server shows nothing again. */
  final Set<ObjectId> unseen = new HashSet<>();

  /** The queries of PREPARE, by their names. */
  final Map<String, Step> prepared =
      Caffeine.newBuilder()
          .maximumSize(MOST_PREPARED)
          .executor(Runnable::run)
          .<String, Step>build()
          .asMap();

  /** The triggers that the transaction has set off, since some run only at its end. */
  final Set<Call> fired = new LinkedHashSet<>();

  /** The transaction's watched statements whose routines may still be to run, by their form. */
  final Map<Long, List<Step>> leftOver = new HashMap<>();

  boolean madeTable;

  private final Temporaries temporary = new Temporaries();
  private final Set<String> uncommitted = new HashSet<>();
  private final long identity = ThreadLocalRandom.current().nextLong();
  private final Supplier<Boolean> isBehind;
  private boolean hasTemporary;
  private View view;
  private long changesSeen;
  private int endings;
  private int plans;

  /** Takes what tells whether runs are waiting for their look-up. */
  Attribution(
      Forms forms, SessionWatch session, boolean triggersKeepRole, Supplier<Boolean> isBehind) {
    this.forms = forms;
    this.session = session;
    this.triggersKeepRole = triggersKeepRole;
    this.isBehind = isBehind;
    view = new View(forms.changes.now());
  }

  /** Called before each round trip, which may begin a transaction. */
  void beginning() {
    long now = forms.changes.now();
    view = session.isIdle() ? new View(now) : view;
    if (now != changesSeen) {
      // The server keeps some plans whose needs have to be looked up again.
      changesSeen = now;
      session.plannedFor = planned.isEmpty() ? session.plannedFor : null;
    }
  }

  View view() {
    return session.isIdle() ? View.COMMITTED : view;
  }

  Lookups.Asker asker(@Nullable Catalog catalog) {
    return new Lookups.Asker(catalog, view(), temporary);
  }

  /** Whether a statement may mean one of the session's temporary tables. */
  boolean namesTemporary(Text text) {
    if (hasTemporary) {
      for (Token token : text.tokens.list()) {
        if (token.name() != null && temporary.has(token.name())) {
          return true;
        }
      }
    }
    return false;
  }

  Step step(
      Run.Sender sender, Standing standing, Text text, List<Integer> types, @Nullable Tree tree) {
    Step step = Step.of(sender.actor(standing), standing.path(), text, types, tree);
    return namesTemporary(text) ? step.byTree(identity) : step;
  }

  /** Whether the server is to send trees while a statement runs. */
  boolean wantsTrees(Sent sent, Supplier<Run.Sender> sender) {
    if (sent.text.reach == Text.Reach.LEFT_OVER) {
      return !session.isIdle() && (!leftOver.isEmpty() || isBehind.get());
    } else if (sent.text.reach == Text.Reach.ALWAYS || namesTemporary(sent.text)) {
      return true;
    }
    Step step = step(sender.get(), session.standing(), sent.text, sent.types, null);
    Form followed = forms.find(step, false, view());
    return followed == null || (followed.reaches && followed.exhaustedBy == null);
  }

  /** Whether a statement is known to call a routine that has its own use for our settings. */
  boolean isSilenced(Sent sent, Supplier<Run.Sender> sender) {
    if (sent.text.reach != Text.Reach.BY_FORM) {
      return false;
    }
    Step step = step(sender.get(), session.standing(), sent.text, sent.types, null);
    Form followed = forms.find(step, false, view());
    return followed != null && followed.conduct == Form.Conduct.SILENCING;
  }

  /** Whether all that a run needs is in the file already. */
  boolean isWritten(Run run, RecordingFile file) {
    Step step = step(run.sender(), run.standing(), run.text(), run.types(), run.tree());
    Form form = forms.find(step, run.watched(), view());
    return form != null && run.nested().isEmpty() && file.has(form.id, run.sender().caller());
  }

  /** Ends what a statement may have changed. Others see that only after the commit. */
  void noteChanges(Text text) {
    if (text == Text.TOO_LONG) {
      changed(Set.of(Changes.ALL));
    } else if (text.command instanceof Command.Define define) {
      hasTemporary |= define.temporary();
      if (!define.temporary() && !temporary.concern(define)) {
        madeTable |= define.words().startsWith("CREATE TABLE");
        changed(Changes.of(text, define));
      }
    }
  }

  private void changed(Set<String> names) {
    forms.changes.add(names);
    if (!session.isIdle()) {
      uncommitted.addAll(names);
    }
  }

  boolean hasUncommitted() {
    return !uncommitted.isEmpty();
  }

  /** Called before the runs of each call of the application. */
  void resume() {
    if (endings != session.endings && !uncommitted.isEmpty()) {
      forms.changes.add(uncommitted);
    }
    endings = session.endings;
    if (session.isIdle()) {
      uncommitted.clear();
    }
  }

  /** Called after them. */
  void pause() {
    if (session.isIdle()) {
      fired.clear();
      leftOver.clear();
    }
  }

  /** Takes how often the server had discarded its plans before a run. */
  void notePlans(int discarded) {
    if (discarded > plans) {
      plans = discarded;
      // It never plans a utility statement again.
      planned.values().forEach(all -> all.values().removeIf(each -> each.step().isQuery()));
    }
  }
}
