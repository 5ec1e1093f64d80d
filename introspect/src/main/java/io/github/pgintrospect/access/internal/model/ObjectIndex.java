package io.github.pgintrospect.access.internal.model;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.UnknownPrivilege;
import io.github.pgintrospect.privilege.internal.kind.Descriptor;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** The objects of a snapshot by name, and the privileges that each kind has. */
final class ObjectIndex {
  private final Map<ObjectId, SecuredObject> objects;
  private final Map<ObjectKind, List<Privilege>> privileges = new EnumMap<>(ObjectKind.class);
  private final Map<ObjectKind, List<String>> sqlNames = new EnumMap<>(ObjectKind.class);

  ObjectIndex(Snapshot snapshot) {
    objects = new HashMap<>(snapshot.objects().size() * 2);
    Map<ObjectKind, Set<String>> names = new EnumMap<>(ObjectKind.class);
    Set<List<AclEntry>> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    for (SecuredObject object : snapshot.objects()) {
      objects.put(object.id(), object);
      if (seen.add(object.acl())) {
        Set<String> ofKind = names.computeIfAbsent(object.id().kind(), kind -> new TreeSet<>());
        object.acl().forEach(entry -> ofKind.addAll(entry.privileges()));
      }
    }
    for (ObjectKind kind : ObjectKind.values()) {
      Set<String> all = new LinkedHashSet<>();
      kind.privileges(snapshot.serverMajor()).forEach(known -> all.add(known.sqlName()));
      all.addAll(names.getOrDefault(kind, Set.of()));
      sqlNames.put(kind, List.copyOf(all));
      privileges.put(kind, all.stream().map(name -> typed(kind, name)).toList());
    }
  }

  /** A snapshot keeps the name of a newer server's privilege, but not its letter. */
  private static Privilege typed(ObjectKind kind, String name) {
    return kind.findPrivilege(name)
        .filter(known -> known.sqlName().equals(name))
        .orElseGet(() -> new UnknownPrivilege(kind, '?', name));
  }

  @Nullable SecuredObject find(ObjectId id) {
    return objects.get(id);
  }

  /** Makes up a column that has no ACL, since the snapshot leaves those out. */
  SecuredObject get(ObjectId id) {
    SecuredObject object = objects.get(id);
    if (object != null) {
      return object;
    } else if (id.column() == null) {
      throw new IllegalArgumentException("The snapshot has no " + id.describe());
    }
    return SecuredObject.of(id, get(id.withoutColumn()).owner(), List.of());
  }

  /** The table of a column, and any other object itself. */
  SecuredObject whole(SecuredObject object) {
    return object.id().column() == null ? object : get(object.id().withoutColumn());
  }

  List<Privilege> privileges(ObjectKind kind) {
    return privileges.getOrDefault(kind, List.of());
  }

  List<String> sqlNames(ObjectKind kind) {
    return sqlNames.getOrDefault(kind, List.of());
  }

  Optional<Privilege> findPrivilege(ObjectKind kind, String typed) {
    List<Privilege> all = privileges(kind);
    int exact = sqlNames(kind).indexOf(typed);
    if (exact >= 0) {
      return Optional.of(all.get(exact));
    }
    String name = kind.findPrivilege(typed).map(Privilege::sqlName).orElse(typed);
    return all.stream().filter(each -> each.sqlName().equalsIgnoreCase(name)).findFirst();
  }

  /** Whether it can be asked about, as ownership can too. */
  boolean takes(ObjectKind kind, String typed) {
    return SnapshotModel.isOwner(typed)
        ? Descriptor.of(kind).hasOwner()
        : findPrivilege(kind, typed).isPresent();
  }

  Privilege privilege(ObjectKind kind, String typed) {
    return findPrivilege(kind, typed)
        .orElseThrow(() -> new IllegalArgumentException(noSuchPrivilege(kind, typed)));
  }

  String noSuchPrivilege(ObjectKind kind, String typed) {
    return "On this server a %s has no privilege %s, only %s"
        .formatted(
            kind.name().toLowerCase(Locale.ROOT).replace('_', ' '),
            SqlText.name(typed),
            String.join(", ", sqlNames(kind)));
  }
}
