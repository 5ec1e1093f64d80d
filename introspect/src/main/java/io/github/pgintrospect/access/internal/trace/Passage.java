package io.github.pgintrospect.access.internal.trace;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails.Form;
import io.github.pgintrospect.access.Route.Hop;
import io.github.pgintrospect.access.Route.Kind;
import io.github.pgintrospect.access.RowSecurity;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.internal.trace.Links.Act;
import io.github.pgintrospect.access.internal.trace.Links.Link;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * All that one act leads to, whoever does it, each by its shortest way. Whether the act itself
 * works depends on the role, and is left to the caller. A statement that a routine runs as some
 * owner is the same for every caller, and is followed only if it works.
 */
final class Passage {
  /** Stands for whoever does the act. PUBLIC owns nothing, so it is never an actor on the way. */
  static final String CALLER = Snapshot.PUBLIC;

  /** A way and what it reaches, or for the reason given, where it could be followed no further. */
  record Arrival(
      Privilege privilege,
      ObjectId object,
      List<Hop> hops,
      String actor,
      @Nullable String unfollowed) {}

  /** The columns that a way shows or writes, and those that it only tests. */
  record Columns(Set<String> shown, Set<String> tested) {}

  /** Which links lead on from a place. */
  private enum Onward {
    ALL,
    NO_CHILDREN,
    /** The rows of a child count as its parent's, but nothing of the parent's is set off. */
    PARENTS
  }

  /** Beneath a materialized view, all was read at the last refresh, and nothing runs now. */
  private record Place(Act act, Step step, boolean shown, boolean stored, Onward onward) {}

  private record Visit(Place place, List<Hop> hops) {}

  private final Relations relations;
  private final AccessModel model;
  private final Works works;
  private final Queue<Visit> queue = new ArrayDeque<>();
  private final Map<Place, Set<String>> visited = new HashMap<>();
  private final Map<List<Object>, Set<String>> arrived = new HashMap<>();
  private final Map<List<Object>, Set<String>> arrivedWhole = new HashMap<>();
  private final Map<Arrival, Columns> arrivals = new LinkedHashMap<>();

  /** Says whether a role's act works. */
  interface Works {
    boolean test(String role, Act act);
  }

  private Passage(Relations relations, Works works) {
    this.relations = relations;
    this.works = works;
    model = relations.model();
  }

  static Map<Arrival, Columns> from(Relations relations, Act act, Works works) {
    Passage passage = new Passage(relations, works);
    Links links = new Links(relations);
    passage.reach(new Place(act, Step.start(CALLER), true, false, Onward.ALL), List.of());
    while (!passage.queue.isEmpty()) {
      Visit visit = passage.queue.remove();
      links.from(visit.place.act).forEach(link -> passage.follow(visit, link));
    }
    return passage.arrivals;
  }

  private void follow(Visit visit, Link link) {
    Place from = visit.place;
    Kind kind = link.hop().kind();
    Relation here = relations.find(from.act.object());
    Act to = link.to();
    boolean partitioned = here != null && here.is(Form.PARTITIONED_TABLE);
    // ONLY on a partitioned table reads nothing, but a foreign key acts on the partitions.
    boolean cascaded =
        !visit.hops.isEmpty() && visit.hops.get(visit.hops.size() - 1).kind() == Kind.FOREIGN_KEY;
    if ((from.onward == Onward.PARENTS && kind != Kind.CHILD)
        || (from.onward == Onward.NO_CHILDREN
            && kind == Kind.PARENT
            && !(partitioned && cascaded))) {
      return;
    }
    Step step = step(from, link, here);
    List<Hop> hops = Stream.concat(visit.hops.stream(), Stream.of(link.hop())).toList();
    // What a body does with its caller's rights, the caller could do without it.
    boolean lends = !step.reader().equals(CALLER);
    if (kind == Kind.ROUTINE && !lends) {
      return;
    } else if (to == null) {
      if (lends) {
        arrivals.put(
            new Arrival(
                from.act.privilege(), from.act.object(), hops, step.reader(), link.reason()),
            new Columns(Set.of(), Set.of()));
      }
      return;
    }
    boolean stored = from.stored || kind == Kind.MATERIALIZED_VIEW;
    boolean writes =
        to.privilege() instanceof TablePrivilege && to.privilege() != TablePrivilege.SELECT;
    if (stored ? writes : !isOpen(kind, step, to)) {
      return;
    }
    Onward onward =
        kind == Kind.CHILD ? Onward.PARENTS : link.only() ? Onward.NO_CHILDREN : Onward.ALL;
    reach(new Place(to, step, writes || (from.shown && link.shown()), stored, onward), hops);
  }

  /** As whom the next object is used. */
  private Step step(Place from, Link link, @Nullable Relation here) {
    Step step = from.step;
    SecuredObject object = model.findObject(from.act.object()).orElseThrow();
    return switch (link.hop().kind()) {
      case VIEW -> here == null ? step : step.beneath(here);
      case MATERIALIZED_VIEW, RULE -> step.as(object.owner());
      case FOREIGN_KEY ->
          step.as(
              model.findObject(Objects.requireNonNull(link.to()).object()).orElse(object).owner());
      case ROUTINE ->
          step.as(
              object.routine() != null && object.routine().securityDefiner()
                  ? object.owner()
                  : step.current());
      case PARENT, CHILD, GENERATED_COLUMN, TRIGGER, DEFAULT -> step;
    };
  }

  /** Policies are those of the table that a statement names, and never bind a foreign key. */
  private boolean isOpen(Kind kind, Step step, Act to) {
    if (model.findObject(to.object()).isEmpty()) {
      return false;
    } else if (kind == Kind.ROUTINE) {
      return works.test(step.current(), to);
    }
    return kind != Kind.VIEW
        || step.reader().equals(CALLER)
        || to.object().kind() != ObjectKind.TABLE
        || model.rowSecurity(step.reader(), to.privilege(), to.object()) != RowSecurity.DENIED;
  }

  private void reach(Place place, List<Hop> hops) {
    Act act = place.act;
    if (model.findObject(act.object()).isEmpty()) {
      return;
    }
    Place key = new Place(act.on(List.of()), place.step, place.shown, place.stored, place.onward);
    if (news(visited, key, act.columns()) != null) {
      queue.add(new Visit(place, hops));
    }
    String actor = place.step.reader();
    // A child has only some of the rows, so a way through one does not stand in for a later way.
    List<Object> end = List.of(act.privilege(), act.object(), actor, place.shown);
    List<String> columns = news(arrived, end, act.columns());
    if (place.onward != Onward.PARENTS && !hops.isEmpty()) {
      columns = news(arrivedWhole, end, act.columns());
    }
    if (columns != null && !hops.isEmpty() && act.object().kind() == ObjectKind.TABLE) {
      Columns reached =
          arrivals.computeIfAbsent(
              new Arrival(act.privilege(), act.object(), hops, actor, null),
              any -> new Columns(new LinkedHashSet<>(), new LinkedHashSet<>()));
      (place.shown ? reached.shown : reached.tested).addAll(columns);
    }
  }

  /** Notes columns under a key, and returns those that are new. Null says that nothing is. */
  private static <K> @Nullable List<String> news(
      Map<K, Set<String>> seen, K key, List<String> columns) {
    boolean first = !seen.containsKey(key);
    Set<String> known = seen.computeIfAbsent(key, any -> new HashSet<>());
    List<String> added = columns.stream().filter(known::add).toList();
    return first || !added.isEmpty() ? added : null;
  }
}
