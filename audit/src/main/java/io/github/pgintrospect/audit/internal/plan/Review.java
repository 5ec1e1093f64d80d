package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.Disown;
import io.github.pgintrospect.access.internal.change.Draft;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.access.internal.change.RevokeRole;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.audit.PlanOptions;
import io.github.pgintrospect.audit.internal.plan.Candidate.Entry;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.audit.internal.usage.Logins;
import io.github.pgintrospect.audit.internal.usage.Workload;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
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
  private final Presumed presumed;
  private final Stoppages stoppages;
  private final List<Candidate> all = new ArrayList<>();
  private final Map<ObjectId, List<Candidate>> byObject = new HashMap<>();
  private final List<Candidate> onRoles;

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
    all.forEach(
        each ->
            each.objects.forEach(
                id -> byObject.computeIfAbsent(id, key -> new ArrayList<>()).add(each)));
    onRoles =
        all.stream()
            .filter(each -> each.has(RevokeRole.class) || each.has(SetAttribute.class))
            .toList();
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
    Draft draft = new Draft(before, options.runner().orElse(null));
    for (Candidate each : all) {
      int mark = draft.mark();
      for (Change change : each.script()) {
        if (!draft.canRun(change)) {
          draft.rollBack(mark);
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
    declared.lostIn(after).forEach(this::meet);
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
    keepWhatWasPassedOn(each);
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
                                      meet(
                                          Need.ifPossible(
                                              role, privilege, revoke.target(), because))));
              if (agenda.presumes()) {
                presumed.of(revoke).forEach(this::meet);
              } else if (declared.knowsAllOf(revoke.grantee())) {
                presumed.ofUnreadDefiners(revoke).forEach(this::meet);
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
    if (declared.doesOwnerWork(cut.member())) {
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
      presumed.of(cut, after).forEach(this::meet);
    }
  }

  /** A cascade takes grants that no statement names. The owner makes those anew. */
  private void keepWhatWasPassedOn(Candidate each) {
    Revoke revoke = each.changes(Revoke.class).findFirst().orElse(null);
    if (revoke == null || each.has(Disown.class)) {
      return;
    }
    each.lost.forEach(
        (entry, option) -> {
          String role = entry.grantee();
          boolean amongStrangers =
              !revoke.optionOnly()
                  && logins.isStranger(role)
                  && logins.isStranger(revoke.grantee());
          if (each.takes(entry)
              && !each.spared.containsKey(entry)
              && !isNamed(entry, false)
              && !agenda.stated().test(role)
              && !amongStrangers
              && !role.equals(revoke.grantee())) {
            boolean keepsOption = option && !isNamed(entry, true);
            decide(
                each,
                () ->
                    each.spare(
                        entry,
                        keepsOption,
                        "which " + SqlText.name(revoke.grantee()) + " passed on"));
          }
        });
  }

  /** Whether some active statement revokes that very grant. */
  private boolean isNamed(Entry entry, boolean optionOnly) {
    return on(entry.object()).anyMatch(each -> each.names(entry, optionOnly));
  }

  private Stream<Candidate> on(ObjectId id) {
    return byObject.getOrDefault(id.withoutColumn(), List.of()).stream();
  }

  /** Whether a role loses a privilege by a revoke of its own grant. */
  boolean isRevoked(Need need) {
    return isNamed(need.entry(), false);
  }

  /** Sees to it that a role keeps a privilege, if it has it today and would not afterwards. */
  void meet(Need need) {
    if (!need.isHeldIn(before) || need.isHeldIn(after)) {
      return;
    }
    List<List<Candidate>> ways =
        before.paths(need.role(), need.privilege(), need.object()).stream()
            // To keep a role's own grant opens least, and to keep PUBLIC's most.
            .sorted(
                Comparator.comparingInt(
                    path ->
                        path.source() == AccessPath.Source.PUBLIC
                            ? Integer.MAX_VALUE
                            : path.roles().size()))
            .map(path -> takers(need, path))
            .filter(takers -> !takers.isEmpty())
            .toList();
    List<Candidate> sparing =
        ways.stream()
            .filter(
                takers ->
                    need.declared() || takers.stream().allMatch(each -> each.has(Revoke.class)))
            .flatMap(List::stream)
            .toList();
    String work = need.work();
    if (maySpare(need)
        && sparing.stream().anyMatch(each -> !each.spared.containsKey(need.entry()))) {
      sparing.forEach(each -> spare(each, need));
    } else if (work != null && !ways.isEmpty()) {
      ways.get(0).forEach(each -> stop(each, work, need.privilege()));
    }
  }

  /** A named role that needs a few columns can lose its own grant on the table, and get those. */
  private boolean maySpare(Need need) {
    String role = need.role();
    if (need.declared()) {
      return need.object().column() == null
          ? !isRevoked(need)
          : on(need.object())
              .flatMap(each -> each.changes(Revoke.class))
              .noneMatch(
                  revoke ->
                      revoke.target().column() != null && Candidate.covers(revoke, need.entry()));
    }
    return !logins.isStranger(role) && !agenda.stated().test(role) && !isRevoked(need);
  }

  private List<Candidate> takers(Need need, AccessPath path) {
    ObjectId id = path.onColumn() ? need.object() : need.object().withoutColumn();
    Entry entry = new Entry(Workload.holder(path), need.privilege(), id);
    List<Candidate> takers = new ArrayList<>(on(id).filter(each -> each.takes(entry)).toList());
    boolean gone =
        after.findObject(id).stream()
            .flatMap(object -> object.acl().stream())
            .noneMatch(
                each ->
                    each.grantee().equals(entry.grantee())
                        && each.privileges().contains(entry.privilege()));
    if (takers.isEmpty() && gone && path.grantor() != null) {
      // A cascade that no revoke sets off alone.
      on(id)
          .filter(
              each ->
                  each.changes(Revoke.class)
                      .anyMatch(revoke -> revoke.privileges().contains(need.privilege())))
          .forEach(takers::add);
    }
    onRoles.stream()
        .filter(
            each ->
                each.isActive()
                    && (passes(path.roles(), each)
                        || (path.source() == AccessPath.Source.SUPERUSER
                            && each.changes(SetAttribute.class)
                                .anyMatch(
                                    set ->
                                        set.equals(
                                            new SetAttribute(
                                                need.role(), Attribute.SUPERUSER, false))))))
        .forEach(takers::add);
    // What a role that is being dropped holds goes with it, as its script says.
    takers.removeIf(each -> each.has(Disown.class));
    return takers;
  }

  /** Whether a chain of roles has a membership that a proposal ends. */
  static boolean passes(List<String> chain, Candidate each) {
    return each.ended.stream()
        .anyMatch(
            entry -> Collections.indexOfSubList(chain, List.of(entry.member(), entry.role())) >= 0);
  }

  void spare(Candidate each, Need need) {
    if (!each.spared.containsKey(need.entry())) {
      decide(each, () -> each.spare(need.entry(), false, need.because()));
    }
  }

  void stop(Candidate each, String work, @Nullable String privilege) {
    decide(each, () -> each.stop(work, privilege));
  }

  private void decide(Candidate each, Runnable verdict) {
    verdicts.add(verdict);
    changed.add(each);
  }
}
