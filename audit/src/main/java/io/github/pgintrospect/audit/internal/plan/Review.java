package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.Draft;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.access.internal.change.RevokeRole;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.internal.usage.Logins;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Judges all of a script's proposals together, on the model after them.
 *
 * <p>Each round runs what is still active on a draft, and holds the result against all that must go
 * on: the work that the user has named, the statements that the grants allow, and what is presumed.
 * Where a role has lost a privilege that it needs, it is granted that by name. If it is the very
 * role that is to lose it, the revoke is narrowed or held. A round only ever adds grants and holds,
 * so the rounds end, and the last one has found no harm in exactly the script that is written.
 */
public final class Review {
  final Agenda agenda;
  final PlanOptions options;
  final Declared declared;
  final AccessModel before;

  /** The items in the order of the script, each with its proposals in that order. */
  private final IdentityHashMap<Item, List<Candidate>> byItem = new IdentityHashMap<>();

  private final List<Item> order;
  AccessModel after;

  private final Logins logins;
  final Presumed presumed;
  final Losses losses;
  private final Stoppages stoppages;
  private final List<Candidate> all = new ArrayList<>();

  /** What this round has found, which takes effect at its end. */
  private final List<Runnable> verdicts = new ArrayList<>();

  private Set<Candidate> changed = new LinkedHashSet<>();

  /** Reviews an agenda by itself. */
  public Review(Agenda agenda, PlanOptions options) {
    this(agenda, options, List.of());
  }

  /** Takes also the changes that the same script has made before. */
  Review(Agenda agenda, PlanOptions options, List<Change> earlier) {
    this.agenda = agenda;
    this.options = options;
    before = agenda.model();
    after = before;
    logins = agenda.workload().logins();
    declared = new Declared(before, options.needs());
    presumed = new Presumed(agenda.workload(), declared);
    Draft scratch = new Draft(before);
    agenda.items().forEach(item -> byItem.put(item, candidates(item, scratch)));
    order = agenda.items().stream().sorted(Comparator.comparingInt(this::rank)).toList();
    order.forEach(item -> all.addAll(of(item)));
    losses = new Losses(this, all);
    stoppages = new Stoppages(this);
    new Conflicts(agenda.accepted(), earlier).hold(all);
    changed.addAll(all);
    while (!changed.isEmpty()) {
      round();
    }
  }

  private List<Candidate> candidates(Item item, Draft scratch) {
    List<Candidate> found = new ArrayList<>();
    for (Proposal proposal : item.remedy().proposals()) {
      Candidate first = new Candidate(proposal, null, before, scratch);
      proposal.fallback().forEach(each -> found.add(new Candidate(each, first, before, scratch)));
      found.add(first);
    }
    for (Candidate each : found) {
      String held = each.proposal.held();
      String grantee = each.proposal.meantFor();
      if (held != null && (grantee == null || !declared.covers(grantee, logins))) {
        each.hold(held);
      } else if (agenda.presumes()
          && each.proposal.changes().size() == 1
          && each.proposal.changes().get(0) instanceof Revoke revoke) {
        String work =
            "the work for which "
                + SqlText.name(revoke.grantee())
                + " was granted it by name; --needs can say what that is";
        presumed.meant(revoke).forEach(privilege -> each.stop(work, privilege));
      }
    }
    found.sort(Comparator.comparingInt(each -> each.rank));
    return found;
  }

  private int rank(Item item) {
    return of(item).stream()
        .filter(each -> !each.proposal.changes().isEmpty())
        .mapToInt(each -> each.rank)
        .min()
        .orElse(0);
  }

  List<Candidate> of(Item item) {
    return Objects.requireNonNull(byItem.get(item));
  }

  /** Returns the items in the order in which their changes must run. */
  public List<Item> order() {
    return order;
  }

  /** Returns whether some of an item's changes are commented out. */
  public boolean holds(Item item) {
    return of(item).stream().anyMatch(each -> each.reason() != null);
  }

  /** Returns an item's remedy by itself: statements for a superuser, and comments. */
  public List<String> lines(Item item) {
    return Steps.alone(this, item).stream().flatMap(step -> Renderer.lines(step).stream()).toList();
  }

  /** Returns the roles that an item's row security leaves with no row, or would. */
  public Set<String> lockedOutBy(Item item) {
    return of(item).stream()
        .flatMap(each -> each.lockedOut.stream())
        .collect(Collectors.toCollection(TreeSet::new));
  }

  private void round() {
    all.forEach(losses::keepWhatWasPassedOn);
    Draft draft = new Draft(before, options.runner().orElse(null));
    for (Candidate each : all) {
      int mark = draft.mark();
      for (Change change : each.script()) {
        if (!draft.canRun(change)) {
          draft.rollBack(mark);
          each.beyondRunner = each.running();
          each.hold(whoCan(each.script()));
          changed.add(each);
          break;
        }
        draft.run(change);
      }
    }
    after = draft.model();
    Set<Candidate> due = changed;
    all.stream()
        .filter(each -> each.insteadOf != null && due.contains(each.insteadOf))
        .toList()
        .forEach(due::add);
    changed = new LinkedHashSet<>();
    declared.lostIn(after).forEach(losses::meet);
    stoppages.find(due, all, draft);
    all.stream().filter(Candidate::isActive).forEach(this::judge);
    verdicts.forEach(Runnable::run);
    verdicts.clear();
  }

  private String whoCan(List<Change> changes) {
    Draft draft = new Draft(before);
    List<String> able = new ArrayList<>(draft.whoCanRun(changes.get(0)));
    for (Change change : changes) {
      able.retainAll(draft.whoCanRun(change));
      draft.run(change);
    }
    String runner = options.runner().orElseThrow();
    able.remove(runner);
    return SqlText.name(runner)
        + " cannot run it. "
        + (able.isEmpty() ? "Only a superuser can" : "A superuser can, or " + Words.roles(able));
  }

  private void judge(Candidate each) {
    if (agenda.presumes() && options.runner().isPresent()) {
      each.lost.keySet().stream()
          .flatMap(losses::beyondRunner)
          .flatMap(revoke -> presumed.of(revoke).stream())
          .forEach(losses::meet);
    }
    each.changes(Revoke.class)
        .forEach(
            revoke -> {
              each.proposal
                  .keepers()
                  .forEach(
                      (role, because) ->
                          revoke
                              .privileges()
                              .forEach(
                                  privilege ->
                                      losses.meet(
                                          Need.ifPossible(
                                              role, privilege, revoke.target(), because))));
              if (agenda.presumes()) {
                presumed.of(revoke).forEach(losses::meet);
              } else if (declared.knowsAllOf(revoke.grantee())) {
                presumed.ofUnreadDefiners(revoke).forEach(losses::meet);
              }
            });
    each.changes(RevokeRole.class).forEach(cut -> judge(each, cut));
    each.changes(SetAttribute.class)
        .filter(set -> !set.on() && set.attribute() == Attribute.LOGIN)
        .filter(
            set ->
                declared
                    .all(Observation.Login.class)
                    .anyMatch(login -> login.role().equals(set.role())))
        .forEach(
            set ->
                stop(
                    each,
                    SqlText.name(set.role()) + " from logging in, which its needs include",
                    null));
    if (!each.proposal.askedFor()) {
      each.changes(Grant.class)
          .flatMap(grant -> new Gains(agenda, after).harm(grant).stream())
          .findFirst()
          .ifPresent(because -> decide(each, () -> each.hold(because)));
    }
  }

  private void judge(Candidate each, RevokeRole cut) {
    Predicate<Observation.RoleSwitch> isLost =
        way ->
            before.settableRoles(way.role()).containsKey(way.target())
                && !after.settableRoles(way.role()).containsKey(way.target())
                && passes(
                    before.settableRoles(way.role()).getOrDefault(way.target(), List.of()), each);
    declared
        .all(Observation.RoleSwitch.class)
        .filter(isLost)
        .forEach(
            way ->
                stop(
                    each,
                    "SET ROLE "
                        + SqlText.name(way.target())
                        + " by "
                        + SqlText.name(way.role())
                        + ", which its needs include",
                    null));
    if (declared
        .ownersWork(cut.member())
        .filter(work -> work.mayRestOn(agenda.workload().held(cut.role()), before))
        .isPresent()) {
      stop(
          each,
          "the work of " + SqlText.name(cut.member()) + " that takes an owner, if that rests on it",
          null);
    }
    if (agenda.presumes() && !logins.isStranger(cut.member())) {
      for (RoleEntry login : logins.all()) {
        String start = login.settings() == null ? null : login.settings().role();
        if (start != null && isLost.test(new Observation.RoleSwitch(login.name(), start))) {
          stop(
              each,
              "the sessions of " + SqlText.name(login.name()) + " from starting as that role",
              null);
        }
      }
      presumed.of(cut, after).forEach(losses::meet);
    }
  }

  /** Whether a chain of roles has a membership that a proposal ends. */
  static boolean passes(List<String> chain, Candidate each) {
    return each.ended.stream()
        .anyMatch(
            entry -> Collections.indexOfSubList(chain, List.of(entry.member(), entry.role())) >= 0);
  }

  void spare(Candidate each, Need need) {
    if (!each.spared.containsKey(need.entry())) {
      decide(each, () -> each.spared.putIfAbsent(need.entry(), need.because()));
    }
  }

  void stop(Candidate each, String work, @Nullable String privilege) {
    decide(each, () -> each.stop(work, privilege));
  }

  void decide(Candidate each, Runnable verdict) {
    verdicts.add(verdict);
    changed.add(each);
  }
}
