package io.github.pgintrospect.audit.drift.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.MembershipEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.internal.likeness.Likeness;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One of the two databases. Its own name is taken to be the other's, so that they compare. */
final class Side {
  private final AccessModel model;
  private final Likeness likeness;
  private final ObjectId ownDatabase;
  private final ObjectId sharedDatabase;
  private final Set<List<String>> inheritances = new HashSet<>();

  Side(AccessModel model, String sharedName) {
    this.model = model;
    likeness = new Likeness(model);
    this.ownDatabase = ObjectId.of(ObjectKind.DATABASE, model.snapshot().database());
    this.sharedDatabase = ObjectId.of(ObjectKind.DATABASE, sharedName);
    for (MembershipEntry entry : model.snapshot().memberships()) {
      if (entry.inherit()) {
        inheritances.add(List.of(entry.member(), entry.role()));
      }
    }
  }

  AccessModel model() {
    return model;
  }

  ObjectId shared(ObjectId id) {
    return id.equals(ownDatabase) ? sharedDatabase : id;
  }

  boolean isOtherDatabase(ObjectId id) {
    return id.kind() == ObjectKind.DATABASE && !id.equals(ownDatabase);
  }

  ObjectId own(ObjectId id) {
    return id.kind() == ObjectKind.DATABASE ? ownDatabase : id;
  }

  @Nullable SecuredObject find(ObjectId id) {
    return model.findObject(own(id)).orElse(null);
  }

  @Nullable Object likeness(ObjectId id) {
    SecuredObject object = find(id);
    return object == null ? null : likeness.of(object);
  }

  boolean hasRole(String role) {
    return role.equals(Snapshot.PUBLIC) || model.findRole(role).isPresent();
  }

  boolean isSuperuser(String role) {
    return model.findRole(role).filter(RoleEntry::superuser).isPresent();
  }

  boolean inherits(String member, String role) {
    return inheritances.contains(List.of(member, role));
  }
}
