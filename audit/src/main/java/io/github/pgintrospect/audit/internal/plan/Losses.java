package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.internal.change.Attribute;
import io.github.pgintrospect.access.internal.change.Disown;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.access.internal.change.RevokeRole;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.audit.internal.plan.Candidate.Entry;
import io.github.pgintrospect.audit.internal.usage.Logins;
import io.github.pgintrospect.audit.internal.usage.Workload;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Finds the proposals by which a role loses a privilege that it needs, and keeps it that. */
final class Losses {
  private final Review review;
  private final Logins logins;
  private final Map<ObjectId, List<Candidate>> byObject = new HashMap<>();
  private final List<Candidate> onRoles;

  Losses(Review review, List<Candidate> all) {
    this.review = review;
    logins = review.agenda.workload().logins();
    for (Candidate each : all) {
      each.objects.forEach(id -> byObject.computeIfAbsent(id, key -> new ArrayList<>()).add(each));
    }
    onRoles =
        all.stream()
            .filter(each -> each.has(RevokeRole.class) || each.has(SetAttribute.class))
            .toList();
  }

  /** Sees to it that a role keeps a privilege, if it has it today and would not afterwards. */
  void meet(Need need) {
    if (!need.isHeldIn(review.before) || need.isHeldIn(review.after)) {
      return;
    }
    List<List<Candidate>> ways =
        review.before.paths(need.role(), need.privilege(), need.object()).stream()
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
    // A revoke of the role's own grant on the table would take a grant on a column that came
    // before.
    if (sparing.stream().anyMatch(each -> each.names(need.entry(), false))) {
      sparing = sparing.stream().filter(each -> each.names(need.entry(), false)).toList();
    }
    String work = need.work();
    if (maySpare(need)
        && sparing.stream().anyMatch(each -> !each.spared.containsKey(need.entry()))) {
      sparing.forEach(each -> review.spare(each, need));
    } else if (work != null && !ways.isEmpty()) {
      ways.get(0).forEach(each -> review.stop(each, work, need.privilege()));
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
    return !logins.isStranger(role) && !review.agenda.stated().test(role) && !isRevoked(need);
  }

  private List<Candidate> takers(Need need, AccessPath path) {
    ObjectId id = path.onColumn() ? need.object() : need.object().withoutColumn();
    Entry entry = new Entry(Workload.holder(path), need.privilege(), id);
    List<Candidate> takers = new ArrayList<>(on(id).filter(each -> each.takes(entry)).toList());
    boolean gone =
        review.after.findObject(id).stream()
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
                    && (Review.passes(path.roles(), each)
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

  /**
   * A cascade takes grants that no statement names, and the owner makes those anew. That is decided
   * afresh in each round, since a step that names one of them may have come or gone.
   */
  void keepWhatWasPassedOn(Candidate each) {
    each.passedOn.clear();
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
              && !isNamed(entry, false)
              && beyondRunner(entry).findAny().isEmpty()
              && !review.agenda.stated().test(role)
              && !amongStrangers
              && !role.equals(revoke.grantee())) {
            each.passedOn.put(entry, option && !isNamed(entry, true));
          }
        });
  }

  /**
   * The revokes of a grant that the runner cannot make. That grant may go with a cascade instead.
   */
  Stream<Revoke> beyondRunner(Entry entry) {
    return on(entry.object())
        .flatMap(other -> other.beyondRunner.stream())
        .filter(Revoke.class::isInstance)
        .map(Revoke.class::cast)
        .filter(other -> !other.optionOnly() && Candidate.covers(other, entry));
  }

  /** Whether a role loses a privilege by a revoke of its own grant. */
  boolean isRevoked(Need need) {
    return isNamed(need.entry(), false);
  }

  /** Whether some proposal may take a privilege on an object from anyone. */
  boolean concern(ObjectId id) {
    return !onRoles.isEmpty() || on(id).anyMatch(each -> !each.lost.isEmpty());
  }

  /** Whether some active statement revokes that very grant. */
  private boolean isNamed(Entry entry, boolean optionOnly) {
    return on(entry.object()).anyMatch(each -> each.names(entry, optionOnly));
  }

  private Stream<Candidate> on(ObjectId id) {
    return byObject.getOrDefault(id.withoutColumn(), List.of()).stream();
  }
}
