package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.DefaultPrivileges;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.internal.query.Feature;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A snapshot on which changes are tried, with no server. It keeps only what differs from its start,
 * so making one and running a change cost little whatever the size of the database. {@link
 * #snapshot} and {@link #model} take time in proportion to that size. Not safe for several threads.
 */
public final class Draft {
  private final AccessModel start;
  private final String runner;
  private final boolean bySuperuser;

  /** An empty value stands for an object that is gone, as a column is once it has no grants. */
  private final Map<ObjectId, Optional<SecuredObject>> objects = new LinkedHashMap<>();

  private final Map<ObjectId, Set<ObjectId>> newColumns = new HashMap<>();
  private final Deque<Runnable> undo = new ArrayDeque<>();
  private List<RoleEntry> roles;
  private List<MembershipEntry> memberships;
  private List<DefaultPrivileges> defaults;
  private @Nullable AccessModel ofRoles;
  private @Nullable AccessModel whole;
  private @Nullable Map<ObjectId, List<ObjectId>> sequences;
  private List<Line> lines = new ArrayList<>();
  private String acting;

  /** Starts from a model, with a superuser to run the changes. */
  public Draft(AccessModel start) {
    this(start, null);
  }

  /** Starts from a model, with a role to run the changes; null stands for a superuser. */
  public Draft(AccessModel start, @Nullable String runner) {
    this.start = start;
    this.runner = runner == null ? firstSuperuser() : runner;
    bySuperuser = runner == null;
    acting = this.runner;
    roles = start.snapshot().roles();
    memberships = start.snapshot().memberships();
    defaults = start.snapshot().defaultPrivileges();
    ofRoles = start;
    whole = start;
  }

  /**
   * Starts from nothing, to write grants for a server of some major version that is not at hand.
   */
  public static Draft blank(int major) {
    return new Draft(AccessModel.of(Copies.blank(major)));
  }

  /** Returns whether the runner can make a change now, if need be after SET ROLE. */
  public boolean canRun(Change change) {
    return actor(change).isPresent();
  }

  /** Returns the roles, superusers apart, that can make a change now as themselves. */
  public List<String> whoCanRun(Change change) {
    return roles.stream()
        .filter(role -> role.ordinary() && change.isOpenTo(role.name(), this))
        .map(RoleEntry::name)
        .toList();
  }

  /**
   * Makes a change, and returns its SQL. That is empty if there is nothing left to revoke.
   *
   * @throws IllegalStateException unless {@link #canRun}
   */
  public List<Line> run(Change change) {
    acting =
        actor(change).orElseThrow(() -> new IllegalStateException(runner + " cannot: " + change));
    lines = new ArrayList<>();
    change.runIn(this);
    return List.copyOf(lines);
  }

  /** Makes changes in turn, and returns their SQL. */
  public List<Line> run(List<? extends Change> changes) {
    List<Line> all = new ArrayList<>();
    changes.forEach(change -> all.addAll(run(change)));
    return all;
  }

  /** Returns a mark of the present state, for {@link #rollBack}. */
  public int mark() {
    return undo.size();
  }

  /** Takes back all that was run since a mark. */
  public void rollBack(int mark) {
    while (undo.size() > mark) {
      undo.pop().run();
      whole = null;
    }
  }

  /** Returns the objects that changes have touched. */
  public Set<ObjectId> touched() {
    return Set.copyOf(objects.keySet());
  }

  /** Returns what a snapshot would now read. */
  public Snapshot snapshot() {
    List<SecuredObject> all = new ArrayList<>(start.snapshot().objects().size());
    for (SecuredObject object : start.snapshot().objects()) {
      find(object.id()).ifPresent(all::add);
    }
    int known = all.size();
    objects.forEach(
        (id, object) -> object.filter(any -> start.findObject(id).isEmpty()).ifPresent(all::add));
    if (all.size() > known) {
      all.sort(Comparator.comparing(SecuredObject::id));
    }
    return Copies.snapshot(start.snapshot(), roles, memberships, all, defaults);
  }

  /** Returns the model of {@link #snapshot}. */
  public AccessModel model() {
    if (whole == null) {
      whole = AccessModel.of(snapshot());
    }
    return whole;
  }

  /** Finds an object as it now is. An array type shows the owner and grants of its element. */
  public Optional<SecuredObject> find(ObjectId id) {
    Optional<SecuredObject> found = objects.get(id);
    found = found == null ? start.findObject(id) : found;
    ObjectId element =
        id.kind() == ObjectKind.TYPE ? found.map(SecuredObject::parent).orElse(null) : null;
    return element == null || !objects.containsKey(element)
        ? found
        : found.flatMap(
            array -> find(element).map(each -> Copies.object(array, each.owner(), each.acl())));
  }

  /** Returns a table's columns that have grants. */
  public List<SecuredObject> columns(ObjectId table) {
    if (table.kind() != ObjectKind.TABLE) {
      return List.of();
    }
    // A snapshot is in order of kind and name, and no column has an empty name.
    List<SecuredObject> all = start.snapshot().objects();
    SecuredObject first = SecuredObject.of(table.withColumn(""), "", List.of());
    Set<ObjectId> ids = new TreeSet<>(newColumns.getOrDefault(table, Set.of()));
    int at = -Collections.binarySearch(all, first, Comparator.comparing(SecuredObject::id)) - 1;
    for (; at >= 0 && at < all.size() && all.get(at).id().withoutColumn().equals(table); at++) {
      ids.add(all.get(at).id());
    }
    return ids.stream().flatMap(id -> find(id).stream()).toList();
  }

  /** Returns whether a role now has a privilege, with no need for the whole {@link #model}. */
  public boolean has(String role, String privilege, ObjectId id) {
    if (ofRoles == start && !objects.containsKey(id) && !objects.containsKey(id.withoutColumn())) {
      return start.has(role, privilege, id);
    }
    List<SecuredObject> few =
        Stream.of(id.withoutColumn(), id).distinct().flatMap(each -> find(each).stream()).toList();
    return AccessModel.of(Copies.snapshot(start.snapshot(), roles, memberships, few, List.of()))
        .has(role, privilege, id);
  }

  private Optional<String> actor(Change change) {
    return actor(runner, role -> isSuperuser(role) || change.isOpenTo(role, this));
  }

  /**
   * The role itself if it passes a test, or else the nearest that it can set. A way to a superuser
   * is a fault to close, and no script rests on it.
   */
  Optional<String> actor(String role, Predicate<String> able) {
    return able.test(role)
        ? Optional.of(role)
        : graph().settableRoles(role).keySet().stream()
            .filter(other -> !isSuperuser(other) && able.test(other))
            .findFirst();
  }

  /** The current role of the change that is running. */
  String acting() {
    return acting;
  }

  void write(String statement) {
    writeAs(acting, statement);
  }

  void writeAs(String role, String statement) {
    lines.add(new Line(statement, role.equals(runner) ? null : role, false));
  }

  void advise(String words) {
    lines.add(new Line(words, null, true));
  }

  boolean has(Feature feature) {
    return feature.isIn(major());
  }

  int major() {
    return start.snapshot().serverMajor();
  }

  ObjectId database() {
    return ObjectId.of(ObjectKind.DATABASE, start.snapshot().database());
  }

  String firstSuperuser() {
    return start
        .findObject(ObjectId.of(ObjectKind.SCHEMA, "pg_catalog"))
        .map(SecuredObject::owner)
        .orElse("");
  }

  /** A model that is right about roles and memberships, and may have no objects. */
  AccessModel graph() {
    if (ofRoles == null) {
      ofRoles =
          AccessModel.of(
              Copies.snapshot(start.snapshot(), roles, memberships, List.of(), List.of()));
    }
    return ofRoles;
  }

  boolean is(String role, Predicate<RoleEntry> test) {
    return graph().findRole(role).filter(test).isPresent();
  }

  boolean isSuperuser(String role) {
    return (bySuperuser && role.equals(runner)) || is(role, RoleEntry::superuser);
  }

  /** Whether a role is another, or has its privileges through memberships. */
  boolean inherits(String role, String other) {
    return role.equals(other)
        || (graph().findRole(role).isPresent() && graph().inheritedRoles(role).containsKey(other));
  }

  /** Whether a role can look an object's name up. */
  boolean canName(String role, ObjectId id) {
    ObjectId schema = id.schema() == null ? null : ObjectId.of(ObjectKind.SCHEMA, id.schema());
    return schema == null || find(schema).isEmpty() || has(role, "USAGE", schema);
  }

  /** The sequences whose first column is in a table. */
  List<ObjectId> sequencesOf(ObjectId table) {
    if (sequences == null) {
      sequences = new HashMap<>();
      for (SecuredObject each : start.snapshot().objects()) {
        if (each.sequence() != null && !each.sequence().columns().isEmpty()) {
          ObjectId first = each.sequence().columns().get(0).id().withoutColumn();
          sequences.computeIfAbsent(first, key -> new ArrayList<>()).add(each.id());
        }
      }
    }
    return sequences.getOrDefault(table, List.of());
  }

  boolean actsAsOwner(String role, ObjectId id) {
    return canName(role, id) && find(id).filter(each -> inherits(role, each.owner())).isPresent();
  }

  void put(ObjectId id, @Nullable SecuredObject object) {
    Optional<SecuredObject> before = objects.put(id, Optional.ofNullable(object));
    undo.push(() -> objects.compute(id, (key, now) -> before));
    if (id.column() != null) {
      newColumns.computeIfAbsent(id.withoutColumn(), key -> new HashSet<>()).add(id);
    }
    whole = null;
  }

  void update(ObjectId id, UnaryOperator<SecuredObject> change) {
    find(id).ifPresent(object -> put(id, change.apply(object)));
  }

  /** Returns the memberships as they now are. */
  public List<MembershipEntry> memberships() {
    return memberships;
  }

  void updateRole(String name, UnaryOperator<RoleEntry> change) {
    setRoles(
        roles.stream().map(role -> role.name().equals(name) ? change.apply(role) : role).toList(),
        memberships);
  }

  void addRole(RoleEntry role) {
    setRoles(
        Stream.concat(roles.stream(), Stream.of(role))
            .sorted(Comparator.comparing(RoleEntry::name))
            .toList(),
        memberships);
  }

  void setMemberships(List<MembershipEntry> entries) {
    setRoles(
        roles,
        entries.stream()
            .sorted(
                Comparator.comparing(MembershipEntry::member)
                    .thenComparing(MembershipEntry::role)
                    .thenComparing(entry -> String.valueOf(entry.grantor())))
            .toList());
  }

  private void setRoles(List<RoleEntry> newRoles, List<MembershipEntry> newMemberships) {
    List<RoleEntry> oldRoles = roles;
    List<MembershipEntry> oldMemberships = memberships;
    AccessModel oldGraph = ofRoles;
    undo.push(
        () -> {
          roles = oldRoles;
          memberships = oldMemberships;
          ofRoles = oldGraph;
        });
    roles = newRoles;
    memberships = newMemberships;
    ofRoles = null;
    whole = null;
  }

  List<DefaultPrivileges> defaults() {
    return defaults;
  }

  void setDefaults(List<DefaultPrivileges> entries) {
    List<DefaultPrivileges> before = defaults;
    undo.push(() -> defaults = before);
    defaults =
        entries.stream()
            .sorted(
                Comparator.comparing(DefaultPrivileges::owner)
                    .thenComparing(entry -> Objects.toString(entry.schema(), ""))
                    .thenComparing(DefaultPrivileges::kind))
            .toList();
    whole = null;
  }
}
