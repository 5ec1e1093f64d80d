package io.github.pgintrospect.audit.rehearsal.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.internal.change.SetOwner;
import io.github.pgintrospect.audit.rehearsal.Answer;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Runs a migration until it knows the least fix. A fix is found in the middle of the migration, but
 * will be made ahead of it. So the migration is run again that way, and then once without each fix
 * that another may have made needless. One that needs no fix runs once.
 */
public final class Director {
  private static final int MOST_ROUNDS = 6;

  private final Stage stage;
  private final Migration migration;
  private final Consumer<String> progress;
  private final Trial trial;
  private final Verdict verdict;
  private final Set<Fix> fixes = new LinkedHashSet<>();
  private final Set<Fix> doubtful = new HashSet<>();
  private Set<Fix> madeAhead = Set.of();
  private int afterFixes;

  /** Takes the model of the database as it is, and the role to act as, if any. */
  public Director(
      Stage stage,
      Migration migration,
      AccessModel model,
      @Nullable String role,
      Consumer<String> progress)
      throws SQLException {
    this.stage = stage;
    this.migration = migration;
    this.progress = progress;
    trial = new Trial(stage, model, role);
    verdict = new Verdict(migration, trial, model);
  }

  /** Leaves the transaction as it is after the migration, with the role that connected. */
  public Answer rehearse() throws SQLException {
    stage.begin();
    Pass last;
    Duration took;
    boolean settled;
    int round = 0;
    int known;
    do {
      known = fixes.size();
      int mended = verdict.startRound();
      Duration left = stage.timeLeft();
      last = pass(fixes, this::search, round == 0 ? "Running " : "Proving the fix at ");
      took = left.minus(stage.timeLeft());
      settled = verdict.mended() == mended;
    } while (fixes.size() > known && ++round < MOST_ROUNDS);
    if (settled) {
      prune(last.refused, took);
    } else {
      verdict.caveats.add(
          "The fix worked in the middle of the migration, but not when it was made ahead of it.");
    }
    trial.actor.leave();
    return verdict.answer(last, fixes);
  }

  /** Returns whether fixes were made ahead of the migration. */
  public boolean madeFixes() {
    return fixes.stream().anyMatch(fix -> fix.at() == null);
  }

  /** Undoes the migration, but not the fixes that were made ahead of it. */
  public void undoMigration() throws SQLException {
    stage.backTo(afterFixes);
  }

  private @Nullable Refusal search(Step step, Refusal refusal) throws SQLException {
    if (!refusal.isDenial()) {
      return refusal;
    }
    progress.accept("Looking for a fix at " + step.place());
    String role = trial.actor.chosenRole();
    FixSearch search = new FixSearch(trial, step, refusal, madeAhead);
    fixes.addAll(search.proved);
    doubtful.addAll(search.doubtful);
    verdict.add(step, refusal, search, role);
    return search.rest;
  }

  private Pass pass(Set<Fix> made, Pass.Prompter prompter, String doing) throws SQLException {
    trial.rewind();
    madeAhead = Set.copyOf(made);
    for (Fix fix : made) {
      if (fix.at() == null) {
        trial.make(List.of(fix));
      }
    }
    afterFixes = stage.mark();
    Pass pass = new Pass(trial, made, prompter);
    pass.run(migration, place -> progress.accept(doing + place));
    return pass;
  }

  /** The widest come last, and are tried first, so that the narrow ones stay. */
  private void prune(Map<Step, Refusal> expected, Duration onePass) throws SQLException {
    List<Fix> found = fixes.stream().filter(fix -> !fix.isSuperuser()).toList();
    TreeSet<Integer> suspects = new TreeSet<>();
    for (int i = 0; i < found.size(); i++) {
      Fix fix = found.get(i);
      if (doubtful.contains(fix)
          || found.stream().skip(i + 1L).anyMatch(later -> later.mayCover(fix))) {
        suspects.add(i);
      }
    }
    boolean spoilt = false;
    while (!suspects.isEmpty()) {
      if (stage.timeLeft().compareTo(onePass.multipliedBy(4)) < 0) {
        verdict.caveats.add("Time ran out before each line of the fix was shown to be needed.");
        break;
      }
      int at = suspects.last();
      suspects.remove(at);
      Fix fix = found.get(at);
      Set<Fix> fewer = new LinkedHashSet<>(fixes);
      fewer.remove(fix);
      Watcher watcher = new Watcher(expected);
      pass(fewer, watcher, "Narrowing the fix at ");
      spoilt = watcher.surprised;
      // A later fix may only have given back what this one took from the old owner.
      if (!spoilt && fixes.remove(fix) && fix.change() instanceof SetOwner) {
        IntStream.range(at, found.size())
            .filter(later -> fixes.contains(found.get(later)))
            .forEach(suspects::add);
      }
    }
    if (spoilt) {
      pass(fixes, (step, refusal) -> refusal, "Proving the fix at ");
    }
  }

  /** Stops a pass at the first refusal that the whole fix does not meet. */
  private static final class Watcher implements Pass.Prompter {
    private final Map<Step, Refusal> expected;
    boolean surprised;

    Watcher(Map<Step, Refusal> expected) {
      this.expected = expected;
    }

    @Override
    public Refusal help(Step step, Refusal refusal) {
      Refusal usual = expected.get(step);
      surprised |=
          usual == null
              || !usual.message().equals(refusal.message())
              || !usual.lacks().equals(refusal.lacks());
      return refusal;
    }

    @Override
    public boolean hasSeenEnough() {
      return surprised;
    }
  }
}
