package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.Explanation;
import io.github.pgintrospect.access.Explanation.Requirement;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Obstacle;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.access.internal.change.Disown;
import io.github.pgintrospect.access.internal.change.Draft;
import io.github.pgintrospect.access.internal.change.Protect;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.access.internal.change.RevokeRole;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.audit.internal.usage.Bodies;
import io.github.pgintrospect.audit.internal.usage.Logins;
import io.github.pgintrospect.audit.internal.usage.Work;
import io.github.pgintrospect.audit.internal.usage.Workload;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;

/**
 * Finds the statements that work today and would not after the script, by asking both models why.
 * It asks only about the relations that a proposal can reach.
 */
final class Stoppages {
  private final Review review;
  private final Workload workload;
  private final Logins logins;
  private final Map<ObjectId, Set<Work>> declared;
  private final Areas areas;

  /** By relation, the active proposals that change what a statement on it needs or finds. */
  private final Map<ObjectId, List<Candidate>> redefining = new HashMap<>();

  private final Bequests bequests;

  Stoppages(Review review) {
    this.review = review;
    bequests = new Bequests(review);
    workload = review.agenda.workload();
    logins = workload.logins();
    declared = review.declared.work();
    areas = new Areas(workload, declared.keySet());
  }

  /** Looks at the work that some proposals can reach, now that they are new or have changed. */
  void find(Set<Candidate> due, List<Candidate> all, Draft draft) {
    redefining.clear();
    bequests.startRound(all);
    Set<String> losers = new TreeSet<>();
    for (Candidate each : all) {

      each.changes(Revoke.class)
          .map(Revoke::grantee)
          .filter(logins::isChecked)
          .forEach(losers::add);
      if (each.running().stream().anyMatch(Areas::redefines)) {
        areas
            .of(each)
            .forEach(id -> redefining.computeIfAbsent(id, key -> new ArrayList<>()).add(each));
      }
    }
    Set<ObjectId> relations = new TreeSet<>();
    for (Candidate each : due) {
      if (each.isActive() || areas.knows(each)) {
        relations.addAll(areas.of(each));
        // A grant by name is new work, which must have all else that it needs.
        each.sparing().keySet().forEach(entry -> relations.add(entry.object().withoutColumn()));
      }
    }
    for (ObjectId id : relations) {
      SecuredObject relation =
          review.before.findObject(id).filter(each -> each.relation() != null).orElse(null);
      if (relation != null) {
        Set<Work> granted = new LinkedHashSet<>(workload.granted(relation));
        List<SecuredObject> parts = new ArrayList<>(List.of(draft.find(id).orElseThrow()));
        parts.addAll(draft.columns(id));
        granted.addAll(workload.granted(parts, review.after));
        granted.stream()
            .filter(work -> !review.declared.knowsAllOf(work.role()))
            .forEach(work -> checkWithHeirs(id, work, losers));
        workload
            .bodies()
            .workOn(id)
            .forEach(
                (work, routine) -> {
                  if (!review.declared.knowsAllOf(work.role())
                      || workload.bodies().definerOf(work.role()).isPresent()) {
                    check(id, work, Origin.BODY, work + " in " + routine);
                  }
                });
        declared
            .getOrDefault(id, Set.of())
            .forEach(
                work ->
                    check(
                        id,
                        work,
                        Origin.DECLARED,
                        new Work(work.role(), work.command(), id) + ", which its needs include"));
      } else {
        workload.bodies().callsOf(id).forEach(call -> check(id, call));
      }
    }
  }

  private enum Origin {
    GRANTED,
    BODY,
    DECLARED
  }

  /**
   * What is granted to a group may work only for a member that has the rest by name, and loses it.
   */
  private void checkWithHeirs(ObjectId relation, Work work, Set<String> losers) {
    List<Requirement> lacking =
        check(relation, work, Origin.GRANTED, work.toString()).stream()
            .filter(need -> need.role().equals(work.role()))
            .toList();
    if (lacking.stream().noneMatch(need -> review.losses.concern(need.object()))) {
      return;
    }
    for (String role : losers) {
      Predicate<AccessModel> hasRest =
          model ->
              lacking.stream()
                  .allMatch(need -> Need.isHeld(model, role, need.privilege(), need.object()));
      if (!role.equals(work.role())
          && workload.inherits(role, work.role())
          && !review.declared.knowsAllOf(role)
          && hasRest.test(review.before)
          && !hasRest.test(review.after)) {
        Work theirs = new Work(role, work.command(), work.object());
        check(relation, theirs, Origin.GRANTED, theirs.toString());
      }
    }
  }

  /** Returns what the work will lack, if its own grant stays. */
  private List<Requirement> check(ObjectId relation, Work work, Origin origin, String words) {
    if (origin == Origin.BODY) {
      bequests.forBody(work, words);
    }
    Need own =
        new Need(
            work.role(),
            work.command().sqlName(),
            work.object(),
            words,
            "which " + words + " needs",
            false);
    if (!own.isHeldIn(review.after) || !logins.isChecked(work.role())) {
      // The grant itself goes, which a finding states. A body or the user may still need it.
      if (origin == Origin.BODY && !isMeant(own, origin)) {
        review.losses.meet(own);
      }
      return List.of();
    }
    List<Candidate> suspects = redefining.getOrDefault(relation, List.of());
    Explanation after = work.in(review.after);
    List<Requirement> lacking = after.requirements().stream().filter(need -> !need.met()).toList();
    if (suspects.isEmpty()
        && lacking.stream().noneMatch(need -> review.losses.concern(need.object()))) {
      return lacking;
    }
    Explanation before = workload.answer(work);
    // What the relation does not take at all, it will not take afterwards.
    if (before.obstacles().stream().anyMatch(each -> each.kind() == Obstacle.Kind.UNSUPPORTED)) {
      return List.of();
    }
    // Only row security counts against a grant that is new, since it could never have worked.
    Predicate<Candidate> counts =
        each ->
            (own.isHeldIn(review.before) || each.has(Protect.class))
                && (origin == Origin.DECLARED || !isMeant(each, work));
    List<Candidate> blamed = suspects.stream().filter(counts).toList();
    for (Requirement need : after.requirements()) {
      List<Requirement> earlier =
          before.requirements().stream().filter(each -> isSame(each, need)).toList();
      if (need.met()) {
        if (earlier.isEmpty()
            && workload.bodies().isUnreadInvoker(need.object())
            && origin != Origin.DECLARED
            && !logins.isStranger(work.role())) {
          blame(
              blamed, relation, work + " if the body of " + need.object() + " needs more", origin);
        } else if (earlier.isEmpty()) {
          checkBody(blamed, relation, work, need, origin);
        }
      } else if (!earlier.isEmpty()) {
        earlier.stream()
            .filter(each -> each.met() && origin != Origin.DECLARED)
            .forEach(each -> meet(relation, work, words, each, origin));
      } else if (Need.isHeld(review.before, need.role(), need.privilege(), need.object())) {
        meet(relation, work, words, need, origin);
      } else {
        bequests.forHeir(need, relation);
        blame(
            blamed.stream().filter(each -> !each.has(Disown.class)).toList(),
            need.object().withoutColumn(),
            words + ", for want of " + need.describe(work.role()),
            origin);
      }
    }
    for (Obstacle obstacle : after.obstacles()) {
      if (before.obstacles().stream()
          .noneMatch(
              each -> each.kind() == obstacle.kind() && each.object().equals(obstacle.object()))) {
        boolean noRows = obstacle.kind() == Obstacle.Kind.NO_ROWS;
        List<Candidate> guilty =
            blamed.stream()
                .filter(
                    each -> !(noRows && origin == Origin.GRANTED && shutsStrangerOut(each, work)))
                .toList();
        guilty.stream()
            .filter(each -> noRows && each.objects.contains(obstacle.object()))
            .forEach(each -> each.lockedOut.add(work.role()));
        blame(guilty, obstacle.object(), words, origin);
      }
    }
    return lacking;
  }

  private void check(ObjectId id, Bodies.Call call) {
    Need need =
        new Need(
            call.role(),
            call.privilege(),
            id,
            call.routine() + " for " + SqlText.role(call.role()),
            "which " + call.routine() + " needs",
            false);
    boolean known =
        review.declared.knowsAllOf(call.role())
            && workload.bodies().definerOf(call.role()).isEmpty();
    if (!known && !isMeant(need, Origin.BODY)) {
      review.losses.meet(need);
    }
    bequests.give(call.role(), call.privilege(), id, call.routine().toString());
  }

  /** A routine that has never run for a role must find what its body needs. */
  private void checkBody(
      List<Candidate> blamed, ObjectId relation, Work work, Requirement call, Origin origin) {
    for (Work inner : workload.bodies().workOf(call.object(), work.role())) {
      Explanation answer = inner.in(review.after);
      String words = work + ", for " + inner + " in " + call.object();
      List<Need> lacking =
          answer.requirements().stream()
              .filter(need -> !need.met() && need.object().kind() != ObjectKind.DATABASE)
              .map(
                  need ->
                      new Need(
                          need.role(),
                          need.privilege(),
                          need.object(),
                          words,
                          "which " + call.object() + " needs",
                          origin == Origin.DECLARED))
              .toList();
      boolean fails =
          answer.obstacles().stream()
              .anyMatch(
                  each ->
                      each.kind() != Obstacle.Kind.NO_ROWS
                          || inner.command() == TablePrivilege.INSERT);
      if (!fails && lacking.stream().allMatch(need -> need.isHeldIn(review.before))) {
        lacking.forEach(review.losses::meet);
      } else {
        blame(blamed, relation, words, origin);
      }
    }
  }

  private static boolean isSame(Requirement one, Requirement other) {
    return one.role().equals(other.role())
        && one.object().withoutColumn().equals(other.object().withoutColumn())
        && (one.privilege().equals(other.privilege())
            || one.object().kind() == ObjectKind.SEQUENCE);
  }

  private void meet(
      ObjectId relation, Work work, String words, Requirement requirement, Origin origin) {
    ObjectId id = requirement.object();
    Need need =
        new Need(
            requirement.role(),
            requirement.privilege(),
            id,
            words,
            "which its use of " + relation + " needs",
            origin == Origin.DECLARED);
    boolean own = need.role().equals(work.role()) && origin != Origin.DECLARED;
    // A view with security_invoker shows a role the very rows that it is to lose.
    boolean sameRows =
        own
            && origin == Origin.GRANTED
            && id.withoutColumn().kind() == ObjectKind.TABLE
            && review
                .before
                .findObject(relation)
                .map(SecuredObject::relation)
                .filter(RelationDetails::securityInvoker)
                .isPresent();
    review.losses.meet(
        sameRows || (own && isMeant(need, origin))
            ? Need.ifPossible(need.role(), need.privilege(), id, need.because())
            : need);
  }

  /**
   * Whether the user has stated that the role is not to have this grant, or the group that gives
   * it.
   */
  private boolean isMeant(Need need, Origin origin) {
    return review.agenda.stated().test(need.role())
        && !(origin == Origin.BODY && workload.bodies().definerOf(need.role()).isPresent())
        && (review.losses.isRevoked(need)
            || (need.isHeldIn(review.before)
                && review.before.paths(need.role(), need.privilege(), need.object()).stream()
                    .anyMatch(path -> path.source() != AccessPath.Source.PUBLIC)));
  }

  /** Whether a role is meant to do without a membership or an attribute, come what may. */
  private boolean isMeant(Candidate each, Work work) {
    String role = work.role();
    if (each.has(Disown.class)) {
      // The script of a role that is to be dropped says what its members and its heir get.
      return each.changes(Disown.class)
          .anyMatch(
              leaving -> workload.inherits(role, leaving.role()) || role.equals(leaving.heir()));
    }
    return (each.has(RevokeRole.class) || each.has(SetAttribute.class))
        && (review.agenda.stated().test(role)
            || logins.isStranger(role)
            || each.ended.stream().noneMatch(cut -> workload.inherits(role, cut.member())));
  }

  /**
   * That is what the audit turns row security on for, unless a body that it may run needs the rows.
   * A grant of every command leaves the choice to the policies, while a narrower one by name is
   * meant.
   */
  private boolean shutsStrangerOut(Candidate each, Work work) {
    String role = work.role();
    boolean unchosen =
        role.equals(Snapshot.PUBLIC)
            || review.before.paths(role, work.command(), work.object()).stream()
                .allMatch(path -> path.source() == AccessPath.Source.PUBLIC)
            || Workload.ROW_COMMANDS.stream()
                .allMatch(
                    command -> review.before.has(role, command, work.object().withoutColumn()));
    return review.agenda.presumes()
        && logins.isStranger(role)
        && each.changes(Protect.class)
            .anyMatch(protect -> unchosen || protect.by().contains(Protect.By.SECURITY_INVOKER))
        && workload.bodies().guardedCodeOf(role, work.command().sqlName()).isEmpty();
  }

  /**
   * Holds one proposal: the mildest on the object itself if there is one. The next round sees if
   * that did it.
   */
  private void blame(List<Candidate> suspects, ObjectId object, String work, Origin origin) {
    suspects.stream()
        .filter(
            each ->
                origin == Origin.DECLARED || !each.proposal.askedFor() || each.has(Disown.class))
        .reduce(
            (one, next) ->
                one.objects.contains(object) && !next.objects.contains(object) ? one : next)
        .ifPresent(each -> review.stop(each, work, null));
  }
}
