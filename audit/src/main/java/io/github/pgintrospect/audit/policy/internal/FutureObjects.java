package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.AclEntry;
import io.github.pgintrospect.access.DefaultPrivileges;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.internal.kind.Descriptor;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The objects that one ALTER DEFAULT PRIVILEGES speaks of.
 *
 * @param schema null for all schemas
 */
record FutureObjects(String creator, @Nullable String schema, ObjectKind kind) {
  /** All schemas come before any one. */
  static final Comparator<FutureObjects> ORDER =
      Comparator.comparing(FutureObjects::creator)
          .thenComparing(each -> Objects.requireNonNullElse(each.schema(), ""))
          .thenComparing(each -> Section.of(each.kind()));

  /** The grants that a database has set, in order. */
  static Map<FutureObjects, List<AclEntry>> in(Snapshot snapshot) {
    Map<FutureObjects, List<AclEntry>> found = new TreeMap<>(ORDER);
    for (DefaultPrivileges entry : snapshot.defaultPrivileges()) {
      found.put(new FutureObjects(entry.owner(), entry.schema(), entry.kind()), entry.acl());
    }
    return found;
  }

  /** What a grantee gets if nobody has set anything. */
  Wanted builtIn(String grantee) {
    return schema == null && grantee.equals(Snapshot.PUBLIC)
        ? new Wanted(Descriptor.of(kind).publicDefaults(), Set.of(), false, 0)
        : Wanted.NOTHING;
  }

  DefaultPrivileges entry() {
    return new DefaultPrivileges(creator, schema, kind, List.of());
  }
}
