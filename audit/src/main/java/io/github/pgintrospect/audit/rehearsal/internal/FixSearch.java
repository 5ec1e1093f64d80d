package io.github.pgintrospect.audit.rehearsal.internal;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds what lets a denied step pass, with the server as the judge: it makes a guess, runs the step
 * again, and keeps the guess if the server has a new complaint or none. What it keeps stays made.
 */
final class FixSearch {
  /** What cannot be tried is blamed on the lack of SUPERUSER only after such words. */
  private static final Pattern TAKES_SUPERUSER =
      Pattern.compile("(?i)superuser|must be owner|for language|set parameter");

  private final Trial trial;
  private final Step step;
  private final Set<Fix> futile;
  private final Set<Refusal> seen = new HashSet<>();

  /** The fixes that were made, and helped. */
  final List<Fix> proved = new ArrayList<>();

  /** Those of them that were made together with others, and so may be needless. */
  final Set<Fix> doubtful = new HashSet<>();

  /** What should come next, if the connected role may not make it. */
  List<Fix> unproved = List.of();

  /** What still stops the step, or null if it has now run. */
  @Nullable Refusal rest;

  /** Takes the fixes that this pass began with. One that is lacking again did not last. */
  FixSearch(Trial trial, Step step, Refusal first, Set<Fix> futile) throws SQLException {
    this.futile = futile;
    this.trial = trial;
    this.step = step;
    rest = first;
    int start = trial.stage.mark();
    while (rest != null && rest.isDenial() && unproved.isEmpty()) {
      Refusal now = rest;
      seen.add(now);
      if (!advance(now) && unproved.isEmpty()) {
        trial.stage.backTo(start);
        proved.clear();
        rest = first;
        asSuperuser(now);
        break;
      }
    }
    trial.stage.end(start, true);
  }

  /** One message may stand for two obstacles, so each guess is also tried with those before it. */
  private boolean advance(Refusal now) throws SQLException {
    List<Fix> earlier = new ArrayList<>();
    for (List<Fix> guess : Suspects.of(trial.rights(step), now)) {
      if (guess.stream().anyMatch(futile::contains)) {
        continue;
      }
      int mark = trial.stage.mark();
      Refusal denied = trial.make(guess);
      List<Fix> made = guess;
      boolean helps = denied == null && helps();
      if (denied == null && !helps && !earlier.isEmpty()) {
        trial.stage.backTo(mark);
        made = Stream.concat(earlier.stream(), guess.stream()).distinct().toList();
        helps = trial.make(made) == null && helps();
      }
      trial.stage.end(mark, helps);
      if (helps) {
        proved.addAll(made);
        doubtful.addAll(made.size() > 1 ? made : List.of());
        return true;
      } else if (denied == null) {
        earlier.addAll(guess);
      } else if (denied.isDenial()
          && !trial.actor.isSuperuser()
          && !guess.stream().allMatch(Fix::isAddition)) {
        unproved = guess;
        return false;
      }
    }
    return false;
  }

  private boolean helps() throws SQLException {
    Refusal next = trial.attempt(step);
    if (next != null && seen.contains(next)) {
      return false;
    }
    rest = next;
    return true;
  }

  private void asSuperuser(Refusal now) throws SQLException {
    List<Fix> power = now.lacks().stream().filter(Fix::isSuperuser).toList();
    power = power.isEmpty() ? trial.rights(step).superuser() : power;
    if (power.isEmpty() || !trial.actor.isSuperuser()) {
      boolean plain =
          !now.lacks().isEmpty() || TAKES_SUPERUSER.matcher(now.message() + now.advice()).find();
      unproved = plain ? power : List.of();
      return;
    }
    int mark = trial.stage.mark();
    Refusal next = trial.make(power);
    next = next == null ? trial.attempt(step) : next;
    boolean helps = next == null || !next.isDenial();
    if (helps) {
      trial.demote(power);
      proved.addAll(power);
      rest = next;
    }
    trial.stage.end(mark, helps);
  }
}
