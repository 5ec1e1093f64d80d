package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.Draft;
import io.github.pgintrospect.access.internal.change.Upkeep;
import io.github.pgintrospect.audit.Plan;
import io.github.pgintrospect.audit.Plan.Step;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.internal.text.Words;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Makes the plan behind every script.
 *
 * <p>A change can uncover more to do: once row security is on, its policies matter. So the command
 * is asked again about the model after the script, as the user would ask it again about the
 * database, until it has nothing more that would run.
 */
public final class Planner {
  private static final int MOST_PASSES = 8;

  private Planner() {}

  /** Keeps a misspelt role from giving a script that protects or fits nobody. */
  public static void requireRoles(PlanOptions options, AccessModel model) {
    Stream.concat(
            options.runner().stream(),
            options.needs().stream().filter(Declared::isOwnWork).map(Observation::role))
        .filter(role -> model.findRole(role).isEmpty())
        .findFirst()
        .ifPresent(
            role -> {
              throw new IllegalArgumentException("there is no role " + SqlText.name(role));
            });
  }

  /** Returns the sentence that says who is to run a script. */
  public static String runAs(PlanOptions options, String otherwise) {
    return options.runner().map(SqlText::name).orElse(otherwise)
        + (options.transaction() ? "" : ", inside the transaction of a migration");
  }

  /** Returns the first lines of a script that changes the database of a snapshot. */
  public static List<String> heading(String purpose, Snapshot snapshot, PlanOptions options) {
    return List.of(
        purpose + Words.origin(snapshot),
        "Review each statement, since an application may rely on what it takes away.",
        "Then run the script in that database as " + runAs(options, "a superuser") + ".");
  }

  /** Returns a draft on which changes have run in the order of a script, with no review. */
  public static Draft draft(AccessModel model, List<Change> changes) {
    Draft draft = new Draft(model);
    draft.run(
        changes.stream()
            .sorted(Comparator.comparingInt(change -> Order.rank(change, model)))
            .toList());
    return draft;
  }

  /** Plans an agenda that one pass exhausts. */
  public static Plan plan(List<String> notes, Agenda agenda, PlanOptions options) {
    return plan(notes, agenda, options, model -> null);
  }

  /** Plans an agenda, and then whatever the same command finds afterwards. */
  public static Plan plan(
      List<String> notes,
      Agenda first,
      PlanOptions options,
      Function<AccessModel, ? extends @Nullable Agenda> again) {
    requireRoles(options, first.model());
    List<String> heading = new ArrayList<>(notes);
    List<Step> steps = new ArrayList<>();
    List<Change> made = new ArrayList<>();
    Agenda agenda = first;
    for (int pass = 1; agenda != null; pass++) {
      Review review = new Review(agenda, options, made);
      heading.addAll(pass == 1 ? review.declared.notes() : List.of());
      Steps writer = new Steps(review, options, new Effects(review));
      // The model does not show that a sequence was mended, so a later pass finds it again.
      made.stream().filter(Upkeep.class::isInstance).forEach(writer.made::add);
      List<Step> found = new ArrayList<>();
      for (Item item : review.order()) {
        List<Step> own = writer.of(item);
        found.addAll(
            own.isEmpty() && pass == 1 && !item.remedy().proposals().isEmpty()
                ? List.of(
                    new Step(
                        item.subject(),
                        item.severity(),
                        item.reason(),
                        List.of("Its remedy is above."),
                        List.of(),
                        null,
                        List.of(),
                        List.of()))
                : own);
      }
      merge(steps, found);
      made.addAll(writer.made);
      boolean changed =
          found.stream().anyMatch(Step::runs)
              && !writer.made.stream().allMatch(Upkeep.class::isInstance);
      if (changed && pass == MOST_PASSES) {
        heading.add("Run the command again afterwards, since these steps may uncover more.");
      }
      agenda = changed && pass < MOST_PASSES ? again.apply(review.after) : null;
    }
    return new Plan(heading, steps, options.transaction());
  }

  /**
   * A later pass says again what is held. It may also run it, once what stood in its way is gone.
   */
  private static void merge(List<Step> steps, List<Step> later) {
    Set<String> runs = new HashSet<>();
    later.stream().filter(Step::runs).forEach(step -> runs.addAll(step.sql()));
    steps.removeIf(step -> step.notRunBecause() != null && runs.containsAll(step.sql()));
    Set<String> said = new HashSet<>();
    for (Step step : steps) {
      step.advice().forEach(words -> said.add(step.subject() + words));
      said.addAll(step.sql());
    }
    for (Step step : later) {
      List<String> lines =
          step.sql().isEmpty()
              ? step.advice().stream().map(words -> step.subject() + words).toList()
              : step.sql();
      if (step.runs() || !said.containsAll(lines)) {
        steps.add(step);
      }
    }
  }
}
