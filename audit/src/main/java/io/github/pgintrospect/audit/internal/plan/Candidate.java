package io.github.pgintrospect.audit.internal.plan;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.internal.change.Change;
import io.github.pgintrospect.access.internal.change.Draft;
import io.github.pgintrospect.access.internal.change.Grant;
import io.github.pgintrospect.access.internal.change.Revoke;
import io.github.pgintrospect.access.internal.change.RevokeRole;
import io.github.pgintrospect.access.internal.change.SetAttribute;
import io.github.pgintrospect.audit.internal.text.Words;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A proposal under review: what it does by itself, and what the review has made of it. */
final class Candidate {
  /** One privilege in an ACL. */
  record Entry(String grantee, String privilege, ObjectId object) {}

  final Proposal proposal;

  /** The proposal in whose place this one runs, or null. */
  final @Nullable Candidate insteadOf;

  /** What it takes out of ACLs, cascades included, each with whether it had the grant option. */
  final Map<Entry, Boolean> lost = new LinkedHashMap<>();

  final List<MembershipEntry> ended = new ArrayList<>();

  /** The objects that it changes, tables for their columns. */
  final Set<ObjectId> objects = new LinkedHashSet<>();

  /** Where it goes in a script: the lower, the earlier. */
  final int rank;

  /** The grants by name that go with it, each with the reason. */
  final Map<Entry, String> spared = new LinkedHashMap<>();

  /** What its cascade takes and the owner grants anew, each with whether it keeps the option. */
  final Map<Entry, Boolean> passedOn = new LinkedHashMap<>();

  /** The roles that row security would leave with no row. */
  final Set<String> lockedOut = new TreeSet<>();

  /** What would run, if only the runner of the script could run it. */
  List<Change> beyondRunner = List.of();

  /** The privileges that a lone revoke leaves alone, and the work that rests on them. */
  private final Set<String> kept = new LinkedHashSet<>();

  private final Set<String> stopped = new LinkedHashSet<>();

  private @Nullable String held;

  /** Takes a draft at the start, and leaves it so. */
  Candidate(Proposal proposal, @Nullable Candidate insteadOf, AccessModel before, Draft scratch) {
    this.proposal = proposal;
    this.insteadOf = insteadOf;
    rank =
        proposal.changes().stream().mapToInt(change -> Order.rank(change, before)).min().orElse(0);
    scratch.run(proposal.changes());
    for (ObjectId id : new TreeSet<>(scratch.touched())) {
      objects.add(id.withoutColumn());
      List<AclEntry> left = scratch.find(id).map(SecuredObject::acl).orElse(List.of());
      for (AclEntry entry : before.findObject(id).map(SecuredObject::acl).orElse(List.of())) {
        for (String privilege : entry.privileges()) {
          if (left.stream()
              .noneMatch(
                  each ->
                      each.grantee().equals(entry.grantee())
                          && each.privileges().contains(privilege))) {
            lost.merge(
                new Entry(entry.grantee(), privilege, id),
                entry.grantable().contains(privilege),
                Boolean::logicalOr);
          }
        }
      }
    }
    if (has(RevokeRole.class) || has(SetAttribute.class)) {
      List<MembershipEntry> left = scratch.memberships();
      ended.addAll(before.snapshot().memberships());
      ended.removeAll(new HashSet<>(left));
    }
    scratch.rollBack(0);
  }

  boolean has(Class<? extends Change> type) {
    return proposal.changes().stream().anyMatch(type::isInstance);
  }

  <T extends Change> Stream<T> changes(Class<T> type) {
    return running().stream().filter(type::isInstance).map(type::cast);
  }

  private @Nullable Revoke loneRevoke() {
    return proposal.changes().size() == 1 && proposal.changes().get(0) instanceof Revoke revoke
        ? revoke
        : null;
  }

  /** Whether it is part of the script at all, to run or as a comment. */
  boolean isOffered() {
    return insteadOf == null || (insteadOf.running().isEmpty() && !insteadOf.stopped.isEmpty());
  }

  boolean isActive() {
    return !running().isEmpty();
  }

  /** The proposed changes that are still to run. */
  List<Change> running() {
    Revoke revoke = loneRevoke();
    if (held != null || !isOffered()) {
      return List.of();
    } else if (stopped.isEmpty()) {
      return proposal.changes();
    }
    return revoke == null || kept.isEmpty() ? List.of() : part(revoke, false);
  }

  /** Those that are commented out. */
  List<Change> withheld() {
    Revoke revoke = loneRevoke();
    return !isActive() ? proposal.changes() : revoke == null ? List.of() : part(revoke, true);
  }

  private List<Change> part(Revoke revoke, boolean isKept) {
    List<String> privileges =
        revoke.privileges().stream().filter(each -> kept.contains(each) == isKept).toList();
    return privileges.isEmpty()
        ? List.of()
        : List.of(
            new Revoke(
                revoke.grantee(),
                privileges,
                revoke.target(),
                revoke.optionOnly(),
                revoke.grantor()));
  }

  /** Why some of it is commented out, or null. */
  @Nullable String reason() {
    return held != null || stopped.isEmpty() ? held : "it would stop " + Words.some(stopped, 3);
  }

  boolean takes(Entry entry) {
    return isActive() && lost.containsKey(entry) && !kept.contains(entry.privilege());
  }

  /** Whether one of its statements names that grant, as opposed to reaching it by a cascade. */
  boolean names(Entry entry, boolean optionOnly) {
    return changes(Revoke.class)
        .anyMatch(revoke -> revoke.optionOnly() == optionOnly && covers(revoke, entry));
  }

  static boolean covers(Revoke revoke, Entry entry) {
    return revoke.grantee().equals(entry.grantee())
        && revoke.privileges().contains(entry.privilege())
        && (revoke.target().equals(entry.object())
            || revoke.target().equals(entry.object().withoutColumn()));
  }

  void hold(String because) {
    held = because;
  }

  /** Holds back one privilege of a lone revoke, and the whole of anything else. */
  void stop(String work, @Nullable String privilege) {
    stopped.add(work);
    Revoke revoke = loneRevoke();
    if (revoke != null) {
      kept.addAll(privilege == null ? revoke.privileges() : List.of(privilege));
    }
  }

  /** The grants by name that still go with it. */
  Map<Entry, String> sparing() {
    Map<Entry, String> left = new LinkedHashMap<>();
    if (isActive()) {
      passedOn.keySet().forEach(entry -> left.put(entry, "which was passed on to it"));
      spared.forEach(left::putIfAbsent);
    }
    left.keySet().removeIf(entry -> kept.contains(entry.privilege()));
    return left;
  }

  /** What runs, with the grants by name first, unless a revoke on their table would take them. */
  List<Change> script() {
    Map<List<Object>, Grant> grants = new LinkedHashMap<>();
    for (Entry entry : sparing().keySet()) {
      Grant grant =
          new Grant(
              entry.grantee(),
              List.of(entry.privilege()),
              entry.object(),
              List.of(),
              passedOn.getOrDefault(entry, false));
      grants.merge(
          List.of(
              grant.grantee(),
              grant.object(),
              grant.option(),
              grant.columns().isEmpty() ? "" : entry.privilege()),
          grant,
          (one, other) ->
              new Grant(
                  one.grantee(),
                  union(one.privileges(), other.privileges()),
                  one.object(),
                  union(one.columns(), other.columns()),
                  one.option()));
    }
    Set<String> revoked = changes(Revoke.class).map(Revoke::grantee).collect(Collectors.toSet());
    List<Change> script = new ArrayList<>(running());
    int first = 0;
    for (Grant grant : grants.values()) {
      script.add(revoked.contains(grant.grantee()) ? script.size() : first++, grant);
    }
    return script;
  }

  private static List<String> union(List<String> one, List<String> other) {
    return Stream.concat(one.stream(), other.stream()).distinct().toList();
  }
}
