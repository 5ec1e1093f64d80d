package io.github.pgintrospect.audit.internal.usage;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** What is in each schema, and whom the ACLs name. */
public final class Contents {
  private final Map<String, List<SecuredObject>> bySchema = new HashMap<>();
  private final Map<String, List<SecuredObject>> byGrantee = new HashMap<>();
  private final Map<List<String>, Optional<String>> clashes = new HashMap<>();

  Contents(Snapshot snapshot) {
    for (SecuredObject object : snapshot.objects()) {
      if (object.system()) {
        continue;
      }
      if (object.id().schema() != null && object.id().column() == null) {
        bySchema.computeIfAbsent(object.id().schema(), key -> new ArrayList<>()).add(object);
      }
      for (AclEntry entry : object.acl()) {
        byGrantee.computeIfAbsent(entry.grantee(), key -> new ArrayList<>()).add(object);
      }
    }
  }

  public List<SecuredObject> of(String schema) {
    return bySchema.getOrDefault(schema, List.of());
  }

  /** The objects that a role owns or has a grant on. */
  public List<SecuredObject> grantedTo(String role) {
    return byGrantee.getOrDefault(role, List.of());
  }

  /** A name that means something in more than one of these schemas. */
  public Optional<String> clash(List<String> schemas) {
    return clashes.computeIfAbsent(
        schemas,
        key -> {
          Set<String> names = new HashSet<>();
          return schemas.stream()
              .flatMap(
                  schema -> of(schema).stream().map(object -> object.id().signature()).distinct())
              .filter(name -> !names.add(name))
              .findFirst();
        });
  }
}
