package io.github.pgintrospect.audit.rehearsal.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.Draft;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.GrantRole;
import io.github.pgintrospect.access.internal.change.Line;
import io.github.pgintrospect.access.internal.change.SetOwner;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.rehearsal.Answer;
import io.github.pgintrospect.audit.rehearsal.Answer.Failure;
import io.github.pgintrospect.audit.rehearsal.Answer.NotRun;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Gathers what the passes find into an {@link Answer}. */
final class Verdict {
  /**
   * A denial, and what the search made of it.
   *
   * @param role the role that the migration had set, or null
   */
  private record Denied(Refusal refusal, List<Fix> fixes, @Nullable String role) {}

  final List<String> caveats = new ArrayList<>();

  private final Migration migration;
  private final Trial trial;
  private final AccessModel model;
  private final Map<Step, Denied> proved = new LinkedHashMap<>();
  private final Map<Step, Denied> unproved = new LinkedHashMap<>();
  private int mended;

  Verdict(Migration migration, Trial trial, AccessModel model) {
    this.migration = migration;
    this.trial = trial;
    this.model = model;
  }

  /** What could not be proved is met again in each round. Returns {@link #mended}. */
  int startRound() {
    unproved.clear();
    return mended;
  }

  /** How often a search has made a fix. */
  int mended() {
    return mended;
  }

  void add(Step step, Refusal refusal, FixSearch search, @Nullable String role) {
    if (!search.proved.isEmpty()) {
      mended++;
      proved.merge(
          step,
          new Denied(refusal, search.proved, role),
          (old, next) ->
              new Denied(
                  old.refusal,
                  Stream.concat(old.fixes.stream(), next.fixes.stream()).distinct().toList(),
                  role));
    }
    unproved.put(step, new Denied(refusal, search.unproved, role));
  }

  Answer answer(Pass last, Set<Fix> kept) {
    List<Failure> failures = new ArrayList<>();
    List<NotRun> notRun = new ArrayList<>();
    Set<Fix> all = new LinkedHashSet<>(kept);
    for (Step step :
        Stream.concat(Stream.of(Trial.LOGIN), migration.files.stream().flatMap(List::stream))
            .toList()) {
      Trial.Withheld withheld = trial.withheld.get(step);
      if (withheld != null) {
        notRun.add(new NotRun(step.file, step.line, step.excerpt(), withheld.reason()));
        withheld.caveats().forEach(each -> caveats.add(step.place() + ": " + each));
      }
      Denied denied = proved.get(step);
      if (denied != null) {
        List<Fix> fixes = denied.fixes.stream().filter(kept::contains).toList();
        failures.add(failure(step, denied.refusal, fixes, denied.role, true));
      }
      Refusal rest = last.refused.get(step);
      String caveat = last.caveats.get(step);
      if (caveat != null) {
        caveats.add(step.place() + ": " + caveat);
      } else if (rest != null) {
        Denied guess = unproved.getOrDefault(step, new Denied(rest, List.of(), null));
        failures.add(failure(step, rest, guess.fixes, guess.role, false));
        all.addAll(guess.fixes);
      }
    }
    boolean guessed = all.size() > kept.size();
    for (Fix fix : List.copyOf(all)) {
      // No pass could show that an owner needs no grant.
      if (fix.change() instanceof SetOwner set) {
        all.removeIf(
            other ->
                !kept.contains(other)
                    && other.change() instanceof Grant grant
                    && grant.object().equals(set.object())
                    && grant.grantee().equals(set.owner()));
      }
    }
    // A superuser needs nothing else, but those who would rather not make one need to see the rest.
    List<Change> narrow = all.stream().filter(fix -> fix.at() == null).map(Fix::change).toList();
    List<Change> power = all.stream().filter(Fix::isSuperuser).map(Fix::change).distinct().toList();
    List<String> notes = new ArrayList<>(migration.notes);
    notes.addAll(losses(narrow));
    if (guessed) {
      caveats.add(
          "%s may not make the fix, so that is not proved, and other obstacles may lie behind it."
              .formatted(SqlText.name(model.snapshot().takenBy())));
    }
    if (model.findRole(trial.actor.login).filter(RoleEntry::login).isEmpty()) {
      notes.add(SqlText.name(trial.actor.login) + " cannot log in, so it takes SET ROLE.");
    }
    return new Answer(
        trial.actor.login,
        failures.isEmpty(),
        migration.size(),
        failures,
        notRun,
        sql(power.isEmpty() ? narrow : power),
        power.isEmpty() ? List.of() : sql(narrow),
        caveats,
        notes);
  }

  private Failure failure(
      Step step, Refusal refusal, List<Fix> fixes, @Nullable String role, boolean made) {
    List<String> additions =
        new ArrayList<>(sql(fixes.stream().filter(Fix::isAddition).map(Fix::change).toList()));
    if (role != null && !additions.isEmpty()) {
      additions.add(0, "RESET ROLE");
      additions.add("SET ROLE " + SqlText.name(role));
    }
    return new Failure(
        step.file,
        step.line,
        step.excerpt(),
        step.withoutSecrets(refusal.message()),
        sql(fixes.stream().filter(fix -> !fix.isAddition()).map(Fix::change).toList()),
        additions,
        fixes.stream().anyMatch(Fix::isSuperuser),
        made);
  }

  private List<String> sql(List<Change> changes) {
    return Line.plain(new Draft(model).run(changes));
  }

  /** An owner that is no superuser loses by a fix that takes its objects. */
  private List<String> losses(List<Change> changes) {
    Map<List<String>, List<String>> taken = new LinkedHashMap<>();
    for (Change change : changes) {
      if (change instanceof SetOwner set) {
        model
            .findObject(set.object())
            .map(SecuredObject::owner)
            .filter(owner -> model.findRole(owner).filter(RoleEntry::ordinary).isPresent())
            .ifPresent(
                owner ->
                    taken
                        .computeIfAbsent(List.of(owner, set.owner()), key -> new ArrayList<>())
                        .add(set.object().describe()));
      }
    }
    List<String> notes = new ArrayList<>();
    taken.forEach(
        (roles, objects) -> {
          String owner = SqlText.name(roles.get(0));
          String otherWay =
              model.settableRoles(trial.actor.login).containsKey(roles.get(0))
                  ? "To do without that, put SET ROLE " + owner + " into the migration"
                  : "To share all that it has instead, run: "
                      + sql(List.of(new GrantRole(roles.get(1), roles.get(0), null, true, null)))
                          .get(0);
          notes.add(
              "The fix takes %s from %s, which loses its rights there. %s."
                  .formatted(Words.some(objects, 5), owner, otherWay));
        });
    return notes;
  }
}
