package io.github.pgintrospect.audit.rehearsal.internal;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.internal.query.Query;
import io.github.pgintrospect.internal.sql.Command;
import io.github.pgintrospect.internal.sql.Command.Transaction;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One run through a migration. Its own transactions become savepoints, and what a COMMIT would do
 * besides committing is done for it.
 */
final class Pass {
  /** Decides what becomes of a step that is refused. */
  interface Prompter {
    /** Returns null if it has got the step to run, and else what still stops it. */
    @Nullable Refusal help(Step step, Refusal refusal) throws SQLException;

    /** Says whether the rest of the pass is of no interest. */
    default boolean hasSeenEnough() {
      return false;
    }
  }

  private static final Query<String> SETTING =
      Query.live(
          """
          SELECT COALESCE(current_setting(name, true), '') AS value FROM (SELECT ?::text AS name) n
          WHERE name = ANY ('{role,session_authorization}') OR name ~ '[.]'
             OR name = ANY (SELECT lower(s.name) FROM pg_settings s)
          """,
          rows -> rows.first(row -> row.text("value")).orElse(""));

  /** The steps that did not run, and why. */
  final Map<Step, Refusal> refused = new LinkedHashMap<>();

  /** Those of them that the real migration may pass, and other doubts. */
  final Map<Step, String> caveats = new LinkedHashMap<>();

  private final Trial trial;
  private final Map<Step, List<Fix>> fixesAt;
  private final Prompter prompter;
  private final List<Step> skipped = new ArrayList<>();
  private final List<Map.Entry<String, Integer>> savepoints = new ArrayList<>();

  /** The values that SET LOCAL has replaced. */
  private final Map<String, String> locals = new HashMap<>();

  private final List<String> droppedOnCommit = new ArrayList<>();
  private @Nullable Step roleNotSet;
  private int block;
  private boolean newEnumValue;
  private boolean committed;
  private boolean unsettled;

  Pass(Trial trial, Collection<Fix> fixes, Prompter prompter) {
    this.trial = trial;
    this.prompter = prompter;
    fixesAt =
        fixes.stream().filter(fix -> fix.at() != null).collect(Collectors.groupingBy(Fix::at));
  }

  void run(Migration migration, Consumer<String> progress) throws SQLException {
    trial.actor.enter();
    if (trial.actor.hasOwnLogin()) {
      play(Trial.LOGIN);
    }
    for (List<Step> file : migration.files) {
      for (Step step : file) {
        if (prompter.hasSeenEnough()) {
          return;
        }
        progress.accept(step.place());
        try {
          take(step);
        } catch (SQLException e) {
          String cause = step.withoutSecrets(String.valueOf(e.getMessage()));
          throw new SQLException(step.place() + ": " + cause, e.getSQLState(), e.getCause());
        }
      }
      trial.actor.reset();
      roleNotSet = null;
    }
  }

  private void take(Step step) throws SQLException {
    if (step.command instanceof Transaction control) {
      control(step, control);
      return;
    } else if (step.command instanceof Command.Setting setting) {
      if (setting.name().matches(Actor.OUR_SETTINGS)) {
        return;
      } else if (!setting.local()) {
        locals.remove(setting.name());
      } else if (!locals.containsKey(setting.name())) {
        locals.put(setting.name(), trial.stage.catalog.ask(SETTING, setting.name()));
      }
    } else if (step.command instanceof Command.Define define) {
      newEnumValue |= step.inBlock && define.words().equals("ALTER TYPE");
      if (define.temporary() && step.names().containsAll(List.of("commit", "drop"))) {
        List<String> name = define.objects().get(0);
        droppedOnCommit.add(name.get(name.size() - 1));
      }
    }
    play(step);
  }

  private void play(Step step) throws SQLException {
    List<Fix> fixes = fixesAt.getOrDefault(step, List.of());
    trial.make(fixes);
    Refusal refusal = trial.attempt(step);
    // Rows of this transaction wait for their checks, where the real ones may be committed by now.
    if (refusal != null && refusal.state().equals("55006") && (!step.inBlock || committed)) {
      if (trial.settle() == null && trial.attempt(step) == null) {
        refusal = null;
        caveats.put(step, "it fails in one transaction with the changes to rows before it");
      }
    }
    trial.demote(fixes);
    refusal = refusal == null ? null : prompter.help(step, refusal);
    if (refusal != null) {
      refused.put(step, refusal);
      String excuse = excuse(step, refusal);
      if (excuse != null) {
        caveats.put(step, excuse);
      }
    }
    if (refusal != null || trial.withheld.containsKey(step)) {
      skipped.add(step);
    }
    if (setsRole(step)) {
      roleNotSet = refusal == null ? null : step;
    }
  }

  private static boolean setsRole(Step step) {
    return step.command instanceof Command.Setting setting
        && setting.name().matches("role|session_authorization");
  }

  /** Why the refusal may come of the rehearsal alone, or null. */
  private @Nullable String excuse(Step step, Refusal refusal) {
    if (refusal.isDenial() && roleNotSet != null && !setsRole(step)) {
      return "it depends on " + roleNotSet.place() + ", which did not run";
    } else if (refusal.state().equals("55P04") && !newEnumValue) {
      return "it uses a new enum value, which works only once that is committed";
    } else if (!refusal
        .state()
        .matches("26000|2BP01|3[DF]000|42(70[34]|710|830|883|P0[147]|P10)")) {
      return null;
    }
    // The first name in the message is that of what is missing, or in the way.
    String name =
        refusal.message().replaceFirst("(?s)^[^\"(]*?(?:\"([^\"]*)\"|(\\S+)\\().*", "$1$2");
    String bare = name.substring(name.lastIndexOf('.') + 1);
    boolean wantsIndex = refusal.state().matches("42830|42P10");
    for (Step earlier : skipped) {
      Command.Define index =
          earlier.command instanceof Command.Define define && define.words().contains("UNIQUE")
              ? define
              : null;
      if (wantsIndex
          ? index != null && step.names().containsAll(index.on())
          : made(earlier).contains(bare)) {
        return "it depends on " + earlier.place() + ", which did not run";
      }
    }
    return null;
  }

  /** The names of what a step that did not run may have made or dropped. */
  private Collection<String> made(Step step) {
    if (step.command instanceof Command.Define define
        && !define.words().matches("ALTER.*|CREATE TABLE.*")) {
      return define.words().matches("(CREATE|DROP).*(?<! ON)")
          ? define.objects().stream().map(name -> name.get(name.size() - 1)).toList()
          : List.of();
    }
    return step.command instanceof Command.Query || step.command instanceof Command.Copy
        ? List.of()
        : step.names();
  }

  private void control(Step step, Transaction control) throws SQLException {
    switch (control) {
      case BEGIN -> block = block == 0 ? trial.stage.mark() : block;
      case SAVEPOINT -> savepoints.add(Map.entry(step.savepoint(), trial.stage.mark()));
      case RELEASE, ROLLBACK_TO -> {
        while (!savepoints.get(savepoints.size() - 1).getKey().equals(step.savepoint())) {
          savepoints.remove(savepoints.size() - 1);
        }
        if (control == Transaction.RELEASE) {
          trial.stage.end(savepoints.remove(savepoints.size() - 1).getValue(), true);
        } else {
          trial.backTo(savepoints.get(savepoints.size() - 1).getValue());
        }
      }
      case COMMIT, ROLLBACK -> end(step, control == Transaction.COMMIT);
      case PREPARE, END_PREPARED -> throw new IllegalStateException("Not refused: " + control);
    }
  }

  private void end(Step step, boolean commit) throws SQLException {
    if (!commit && block != 0) {
      trial.backTo(block);
    } else if (!commit) {
      caveats.put(step, "it follows no BEGIN, so it was taken to undo nothing");
    } else if (!unsettled) {
      play(step);
      // A check that has failed would fail at every later commit too.
      unsettled = refused.containsKey(step);
    }
    if (block != 0) {
      trial.stage.end(block, true);
    }
    for (String table : droppedOnCommit) {
      trial.stage.attempt("DROP TABLE IF EXISTS pg_temp." + SqlText.name(table) + " CASCADE");
    }
    for (Map.Entry<String, String> local : locals.entrySet()) {
      trial.actor.set(local.getKey(), local.getValue());
    }
    List.of(droppedOnCommit, savepoints, locals.keySet()).forEach(Collection::clear);
    newEnumValue = false;
    committed = true;
    block = step.chains() ? trial.stage.mark() : 0;
  }
}
