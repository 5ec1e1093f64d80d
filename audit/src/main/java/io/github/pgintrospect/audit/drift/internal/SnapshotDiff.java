package io.github.pgintrospect.audit.drift.internal;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.DefaultPrivileges;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.drift.AccessChange;
import io.github.pgintrospect.audit.drift.Change;
import io.github.pgintrospect.audit.drift.Change.Topic;
import io.github.pgintrospect.audit.internal.text.Words;
import io.github.pgintrospect.privilege.ObjectKind;
import java.math.BigInteger;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;

/** Compares two snapshots by name. */
public final class SnapshotDiff {
  private static final String DATABASE_OWNER = "pg_database_owner";

  private final Side before;
  private final Side after;
  private final AccessFilter filter;
  private final Set<ObjectId> objects = new TreeSet<>();
  private final ExtensionDiff extensions;
  private final DefinitionDiff definitions;

  /** Prepares to compare what passes the filter. */
  public SnapshotDiff(
      AccessModel older, AccessModel newer, AccessFilter filter, DefinitionDiff definitions) {
    this.definitions = definitions;
    this.before = new Side(older, newer.snapshot().database());
    this.after = new Side(newer, newer.snapshot().database());
    this.filter = filter;
    for (Side side : List.of(before, after)) {
      for (SecuredObject object : side.model().snapshot().objects()) {
        if (filter.includes(object) && !side.isOtherDatabase(object.id())) {
          objects.add(side.shared(object.id()));
        }
      }
    }
    extensions = new ExtensionDiff(before, after, objects, filter);
  }

  /** Returns what was gained and then what was lost. */
  public List<AccessChange> access() {
    List<AccessChange> changes = new ArrayList<>();
    List<ObjectId> own = objects.stream().filter(id -> !extensions.covers(id)).toList();
    changes.addAll(new AccessDiff(after, before, true, filter).changes(own));
    changes.addAll(new AccessDiff(before, after, false, filter).changes(own));
    return changes;
  }

  /** Returns every other difference, by topic. */
  public List<Change> changes() {
    List<Change> changes = new ArrayList<>();
    compareRoles(changes);
    changes.addAll(extensions.changes());
    objects.forEach(id -> compareObject(changes, id));
    Map<String, List<AclEntry>> was = defaults(before.model().snapshot());
    Map<String, List<AclEntry>> is = defaults(after.model().snapshot());
    Set<String> names = new TreeSet<>(was.keySet());
    names.addAll(is.keySet());
    for (String name : names) {
      List<String> differences =
          Traits.of(is.getOrDefault(name, List.of()))
              .since(Traits.of(was.getOrDefault(name, List.of())));
      if (was.containsKey(name) != is.containsKey(name)) {
        String all = String.join("; ", is.containsKey(name) ? differences : List.of());
        differences =
            List.of(is.containsKey(name) ? "now set: " + all : "back to the built-in defaults");
      }
      add(changes, Topic.DEFAULT_PRIVILEGES, name, differences);
    }
    changes.addAll(definitions.changes());
    changes.sort(Comparator.comparing(Change::topic));
    return changes;
  }

  private void compareRoles(List<Change> changes) {
    Set<String> names = new TreeSet<>();
    before.model().snapshot().roles().forEach(role -> names.add(role.name()));
    after.model().snapshot().roles().forEach(role -> names.add(role.name()));
    // Predefined roles come and go with the server's version.
    names.removeIf(name -> name.startsWith("pg_") && before.hasRole(name) != after.hasRole(name));
    names.removeIf(name -> !filter.includesRole(name));
    for (String name : names) {
      RoleEntry was = before.model().findRole(name).orElse(null);
      RoleEntry is = after.model().findRole(name).orElse(null);
      String subject = "role " + SqlText.name(name);
      if (was != null && is != null) {
        Traits earlier = Traits.of(was, before.model().snapshot());
        Traits later = Traits.of(is, after.model().snapshot());
        // From 14 the server makes the database's owner a member, with no grant.
        if (before.hasRole(DATABASE_OWNER) != after.hasRole(DATABASE_OWNER)) {
          List.of(earlier, later).forEach(each -> each.removeMembership(DATABASE_OWNER));
        }
        add(changes, Topic.ROLE, subject, later.since(earlier));
      } else if (is == null) {
        changes.add(new Change(Topic.ROLE, subject, "dropped"));
      } else {
        String traits = String.join(", ", Traits.of(is, after.model().snapshot()).describe());
        changes.add(
            new Change(
                Topic.ROLE, subject, traits.isEmpty() ? "created" : "created with " + traits));
      }
    }
  }

  private void compareObject(List<Change> changes, ObjectId id) {
    if (id.kind() == ObjectKind.COLUMN || id.kind() == ObjectKind.PARAMETER) {
      return; // These enter and leave a snapshot with their grants.
    }
    SecuredObject was = before.find(id);
    SecuredObject is = after.find(id);
    if (was == null || is == null) {
      if (!extensions.covers(id)) {
        changes.add(new Change(Topic.OBJECT, id.describe(), was == null ? "created" : "dropped"));
      }
      return;
    }
    if (was.equals(is)) {
      return;
    }
    if (!was.owner().equals(is.owner())) {
      String passed = "from " + SqlText.name(was.owner()) + " to " + SqlText.name(is.owner());
      changes.add(new Change(Topic.OWNER, id.describe(), passed));
    }
    Predicate<String> same = policy -> definitions.isReprinted(id, policy);
    add(changes, Topic.OBJECT, id.describe(), Traits.of(is, same).since(Traits.of(was, same)));
    SequenceDetails earlier = was.sequence();
    SequenceDetails later = is.sequence();
    if (earlier != null && later != null) {
      add(changes, Topic.SEQUENCE, id.describe(), Traits.of(later).since(Traits.of(earlier)));
      add(changes, Topic.SEQUENCE_POSITION, id.describe(), movement(earlier, later));
    }
  }

  private List<String> movement(SequenceDetails earlier, SequenceDetails later) {
    Long from = earlier.value();
    Long to = later.value();
    if (from == null || to == null || from.equals(to)) {
      return List.of();
    }
    BigInteger steps =
        BigInteger.valueOf(to)
            .subtract(BigInteger.valueOf(from))
            .divide(BigInteger.valueOf(later.increment()));
    boolean back = Long.compare(to, from) != Long.signum(later.increment());
    String moved =
        String.format(Locale.ROOT, "%s from %,d to %,d", back ? "went back" : "advanced", from, to);
    Duration elapsed =
        Duration.between(before.model().snapshot().takenAt(), after.model().snapshot().takenAt());
    // A rate taken over minutes, or between two databases, says nothing about the years to come.
    boolean same = before.model().snapshot().database().equals(after.model().snapshot().database());
    var room = later.headroom().filter(headroom -> !headroom.wraps());
    if (same && steps.signum() > 0 && elapsed.toHours() > 0 && room.isPresent()) {
      double days =
          room.get().remaining().doubleValue() / steps.doubleValue() * elapsed.toSeconds() / 86_400;
      moved +=
          days < 3650 ? "; at this rate it runs out in " + Words.count((long) days, "day") : "";
    }
    return List.of(moved);
  }

  private Map<String, List<AclEntry>> defaults(Snapshot snapshot) {
    Map<String, List<AclEntry>> byName = new TreeMap<>();
    for (DefaultPrivileges entry : snapshot.defaultPrivileges()) {
      if (entry.schema() == null || filter.includesSchema(entry.schema())) {
        byName.put(entry.describe(), entry.acl());
      }
    }
    return byName;
  }

  private static void add(List<Change> changes, Topic topic, String subject, List<String> found) {
    found.forEach(description -> changes.add(new Change(topic, subject, description)));
  }
}
