package io.github.pgintrospect.audit.internal.likeness;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Sorts objects into classes within which every role has the same permissions, with the same
 * blockers. A large database has many objects and few classes. For one thread.
 */
public final class Likeness {
  private record Key(ObjectKind kind, String owner, List<AclEntry> acl, @Nullable Object schema) {}

  private final AccessModel model;
  private final Map<Key, Object> classes = new HashMap<>();
  private final Map<String, Object> schemas = new HashMap<>();

  public Likeness(AccessModel model) {
    this.model = model;
  }

  /** Returns a cheap key that is equal for all of a class, or null for an object like no other. */
  public @Nullable Object of(SecuredObject object) {
    ObjectId id = object.id();
    boolean own =
        id.schema() == null
            || id.column() != null
            || object.system()
            || (object.relation() != null && object.relation().rowSecurity());
    return own ? null : classOf(object, schemas.computeIfAbsent(id.schema(), this::classOfSchema));
  }

  private Object classOfSchema(String name) {
    return model
        .findObject(ObjectId.of(ObjectKind.SCHEMA, name))
        .map(schema -> classOf(schema, null))
        .orElse(name);
  }

  private Object classOf(SecuredObject object, @Nullable Object schema) {
    return classes.computeIfAbsent(
        new Key(object.id().kind(), object.owner(), object.acl(), schema), key -> new Object());
  }

  /** Returns a function that is computed once for each class. */
  public <T> Function<SecuredObject, T> once(Function<SecuredObject, T> function) {
    Map<Object, T> known = new HashMap<>();
    return object -> {
      Object key = of(object);
      return key == null
          ? function.apply(object)
          : known.computeIfAbsent(key, first -> function.apply(object));
    };
  }
}
