package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.Privilege;
import io.github.pgintrospect.privilege.UnknownPrivilege;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The objects that a policy can speak of. */
final class PolicyObjects {
  private final AccessModel model;
  private final Map<ObjectKind, List<SecuredObject>> byKind = new EnumMap<>(ObjectKind.class);
  private final Map<String, List<SecuredObject>> byName = new HashMap<>();
  private final Map<ObjectKind, List<Privilege>> privileges = new EnumMap<>(ObjectKind.class);

  PolicyObjects(AccessModel model) {
    this.model = model;
    for (SecuredObject object : model.snapshot().objects()) {
      ObjectId id = object.id();
      boolean sharesAcl = id.kind() == ObjectKind.TYPE && object.parent() != null;
      boolean otherDatabase =
          id.kind() == ObjectKind.DATABASE && !id.name().equals(model.snapshot().database());
      if (!object.system() && !sharesAcl && !otherDatabase) {
        byKind.computeIfAbsent(id.kind(), kind -> new ArrayList<>()).add(object);
        byName.computeIfAbsent(id.name(), name -> new ArrayList<>()).add(object);
      }
    }
  }

  /** The schema that an object is or lives in. */
  static @Nullable String schemaOf(ObjectId id) {
    return id.kind() == ObjectKind.SCHEMA ? id.name() : id.schema();
  }

  List<SecuredObject> of(ObjectKind kind) {
    return byKind.getOrDefault(kind, List.of());
  }

  /** The privileges of a kind on this server, those of a newer one included. */
  List<Privilege> privileges(ObjectKind kind) {
    return privileges.computeIfAbsent(
        kind, key -> model.privileges(kind).stream().map(name -> privilege(kind, name)).toList());
  }

  /** The privilege of that name for a kind, as a table has one for each of its columns'. */
  static Privilege privilege(ObjectKind kind, String name) {
    return kind.findPrivilege(name)
        .orElseGet(() -> new UnknownPrivilege(kind, name.charAt(0), name));
  }

  /** Whether a schema passes a filter, and is not one of the system's. */
  boolean covers(String schema, AccessFilter filter) {
    return filter.includesSchema(schema)
        && model
            .findObject(ObjectId.of(ObjectKind.SCHEMA, schema))
            .filter(SecuredObject::system)
            .isEmpty();
  }

  /** Only tables have row security, and not views or foreign tables. */
  Optional<RelationDetails> table(ObjectId id) {
    return model
        .findObject(id)
        .map(SecuredObject::relation)
        .filter(
            relation ->
                relation.form() == RelationDetails.Form.TABLE
                    || relation.form() == RelationDetails.Form.PARTITIONED_TABLE);
  }

  /** The superuser that made the cluster, which cannot be anything else. */
  boolean isFirstSuperuser(String role) {
    return model
        .findObject(ObjectId.of(ObjectKind.SCHEMA, "pg_catalog"))
        .filter(catalog -> catalog.owner().equals(role))
        .isPresent();
  }

  /**
   * A snapshot has a column or a parameter only once it has an ACL, so those are taken on trust.
   */
  List<ObjectId> matching(Section section, NamePattern pattern) {
    String name = pattern.exact(Math.min(section.depth() - 1, 1));
    if (section == Section.PARAMETERS
        && name != null
        && !model.privileges(section.kind()).isEmpty()) {
      return List.of(ObjectId.of(ObjectKind.PARAMETER, name));
    }
    String column = section == Section.COLUMNS ? pattern.exact(2) : null;
    ObjectKind kind = column == null ? section.kind() : ObjectKind.TABLE;
    return (name == null ? of(kind) : byName.getOrDefault(name, List.of()))
        .stream()
            .map(SecuredObject::id)
            .filter(id -> id.kind() == kind && pattern.matches(id))
            .map(id -> column == null ? id : id.withColumn(column))
            .toList();
  }
}
