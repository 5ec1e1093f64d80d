package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.Draft;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.Line;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.audit.Plan.Step;
import io.github.pgintrospect.audit.PlanOptions;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns reviewed proposals into steps, by running them in order on a draft. */
final class Steps {
  private final Review review;
  private final PlanOptions options;
  private final @Nullable Effects effects;
  private final Draft draft;

  /** Several findings may propose one change, such as that which closes a schema. */
  final Set<Change> made = new LinkedHashSet<>();

  Steps(Review review, PlanOptions options, @Nullable Effects effects) {
    this.review = review;
    this.options = options;
    this.effects = effects;
    draft = new Draft(review.before, options.runner().orElse(null));
  }

  /** The steps of one item as if no other ran, with no word on their effects. */
  static List<Step> alone(Review review, Item item) {
    return new Steps(review, PlanOptions.defaults(), null).of(item);
  }

  List<Step> of(Item item) {
    List<Step> steps = new ArrayList<>();
    Set<String> said = new HashSet<>();
    for (Candidate each : review.of(item)) {
      if (!each.isOffered()) {
        continue;
      }
      List<String> advice = new ArrayList<>(each.proposal.advice());
      List<Change> changes = each.script().stream().filter(change -> !isDone(change)).toList();
      each.sparing()
          .forEach(
              (entry, because) -> {
                if (changes.stream()
                    .anyMatch(
                        change ->
                            change instanceof Grant grant
                                && grant.grantee().equals(entry.grantee()))) {
                  advice.add(SqlText.role(entry.grantee()) + " keeps its access, " + because);
                }
              });
      List<Line> lines = draft.run(changes);
      made.addAll(changes);
      add(
          steps,
          step(
              item,
              advice,
              lines,
              null,
              said,
              lines.stream().allMatch(Line::advice) ? null : changes,
              each));
      if (each.reason() != null) {
        add(
            steps,
            step(
                item,
                List.of(),
                new Draft(review.before).run(each.withheld()),
                each.reason(),
                said,
                null,
                each));
      }
    }
    return steps;
  }

  /**
   * A grant may have gone again with a later revoke, and a revoke finds for itself what is left.
   */
  private boolean isDone(Change change) {
    return made.contains(change)
        && !(change instanceof Revoke)
        && (!(change instanceof Grant grant)
            || grant.targets().stream()
                .allMatch(
                    id ->
                        grant.privileges().stream()
                            .allMatch(
                                privilege ->
                                    draft.find(id).stream()
                                        .flatMap(object -> object.acl().stream())
                                        .anyMatch(
                                            entry ->
                                                entry.grantee().equals(grant.grantee())
                                                    && entry.privileges().contains(privilege)))));
  }

  private Step step(
      Item item,
      List<String> advice,
      List<Line> lines,
      @Nullable String held,
      Set<String> said,
      @Nullable List<Change> changes,
      Candidate each) {
    List<String> words =
        Stream.concat(advice.stream(), lines.stream().filter(Line::advice).map(Line::text))
            .filter(said::add)
            .toList();
    List<String> sql =
        Renderer.statements(
            lines.stream().filter(line -> !line.advice()).toList(), options.transaction());
    return new Step(
        item.subject(),
        item.severity(),
        item.reason(),
        words,
        sql,
        sql.isEmpty() ? null : held,
        effects != null && changes != null ? effects.losses(changes, each) : List.of(),
        effects != null && changes != null ? effects.gains(changes) : List.of());
  }

  /** Joins a step to the one before it, if they run alike and no advice would come between. */
  private static void add(List<Step> steps, Step next) {
    Step last = steps.isEmpty() ? null : steps.get(steps.size() - 1);
    if (next.sql().isEmpty() && next.advice().isEmpty()) {
      return;
    } else if (last == null
        || !(last.sql().isEmpty()
            || (next.advice().isEmpty()
                && Objects.equals(last.notRunBecause(), next.notRunBecause())))) {
      steps.add(next);
      return;
    }
    steps.set(
        steps.size() - 1,
        new Step(
            next.subject(),
            next.severity(),
            next.reason(),
            join(last.advice(), next.advice()),
            join(last.sql(), next.sql()),
            next.notRunBecause(),
            join(last.loses(), next.loses()),
            join(last.gains(), next.gains())));
  }

  private static <T> List<T> join(List<T> one, List<T> other) {
    return Stream.concat(one.stream(), other.stream()).toList();
  }
}
