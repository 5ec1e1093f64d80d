package io.github.pgintrospect.audit.drift.internal;

import io.github.pgintrospect.access.AccessFilter;
import io.github.pgintrospect.access.AccessPath;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SqlText;
import io.github.pgintrospect.audit.drift.AccessChange;
import io.github.pgintrospect.audit.drift.AccessChange.Item;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the access that one side has and the other lacks. With the newer side first that is what
 * was gained, and with the older side first what was lost.
 */
record AccessDiff(Side has, Side lacks, boolean gained, AccessFilter filter) {
  List<AccessChange> changes(Collection<ObjectId> objects) {
    Map<String, List<Item>> byCause = new TreeMap<>();
    Set<List<Object>> unchanged = new HashSet<>();
    for (ObjectId id : objects) {
      List<Object> classes =
          Stream.of(has, lacks).flatMap(side -> Stream.ofNullable(side.likeness(id))).toList();
      if (has.find(id.withoutColumn()) != null && !unchanged.contains(classes)) {
        Map<String, Map<String, List<String>>> found = compare(id);
        if (found.isEmpty() && classes.size() == 2) {
          unchanged.add(classes);
        }
        found.forEach(
            (cause, byRole) ->
                byCause.computeIfAbsent(cause, key -> new ArrayList<>()).addAll(items(id, byRole)));
      }
    }
    List<AccessChange> changes = new ArrayList<>();
    byCause.forEach((cause, items) -> changes.add(new AccessChange(gained, cause, items)));
    return changes;
  }

  private static List<Item> items(ObjectId id, Map<String, List<String>> privilegesByRole) {
    Map<List<String>, List<String>> roles = new LinkedHashMap<>();
    privilegesByRole.forEach(
        (role, privileges) ->
            roles.computeIfAbsent(privileges, key -> new ArrayList<>()).add(role));
    return roles.entrySet().stream().map(e -> new Item(id, e.getKey(), e.getValue())).toList();
  }

  /** The privileges on one object, by cause and role. */
  private Map<String, Map<String, List<String>>> compare(ObjectId id) {
    Map<String, Map<String, List<String>>> found = new HashMap<>();
    SecuredObject other = lacks.find(id.withoutColumn());
    List<String> comparable = lacks.model().privileges(id.kind());
    for (String privilege : has.model().privileges(id.kind())) {
      if (!comparable.contains(privilege)) {
        continue;
      }
      Map<String, Permission> there = new HashMap<>();
      if (other != null) {
        lacks.model().permissions(privilege, lacks.own(id)).forEach(p -> there.put(p.role(), p));
      }
      for (Permission here : has.model().permissions(privilege, has.own(id))) {
        Permission match = there.get(here.role());
        boolean optionOnly = match != null;
        if ((match != null && (match.grantable() || !here.grantable()))
            || !isReported(here, optionOnly)) {
          continue;
        }
        found
            .computeIfAbsent(cause(here, other, optionOnly), key -> new TreeMap<>())
            .computeIfAbsent(here.role(), key -> new ArrayList<>())
            .add(
                optionOnly
                    ? "GRANT OPTION FOR " + privilege
                    : here.grantable() ? privilege + " WITH GRANT OPTION" : privilege);
      }
    }
    return found;
  }

  /** A superuser lacks nothing, and a column is no news where its whole table is. */
  private boolean isReported(Permission here, boolean optionOnly) {
    String role = here.role();
    if (!filter.includesRole(role) || lacks.isSuperuser(role)) {
      return false;
    }
    ObjectId table = here.object().withoutColumn();
    return here.object().column() == null
        || !(optionOnly
            ? has.model().canGrant(role, here.privilege(), table)
            : has.model().has(role, here.privilege(), table));
  }

  private String cause(Permission here, @Nullable SecuredObject other, boolean optionOnly) {
    ObjectId id = here.object();
    if (!lacks.hasRole(here.role())) {
      return "role " + SqlText.name(here.role()) + (gained ? " was created" : " was dropped");
    }
    // A snapshot has a parameter only while it has grants.
    if (other == null && id.kind() != ObjectKind.PARAMETER) {
      String where = id.schema() == null ? "" : " in schema " + SqlText.name(id.schema());
      return (gained ? "objects were created" : "objects were dropped") + where;
    }
    List<AccessPath> paths = has.model().paths(here);
    AccessPath path =
        paths.stream().filter(p -> !optionOnly || p.grantable()).findFirst().orElse(paths.get(0));
    List<String> chain = path.roles();
    for (int i = 1; i < chain.size(); i++) {
      if (!lacks.inherits(chain.get(i - 1), chain.get(i))) {
        return SqlText.name(chain.get(i - 1))
            + (gained ? " now inherits from " : " no longer inherits from ")
            + SqlText.name(chain.get(i));
      }
    }
    String holder =
        path.source() == AccessPath.Source.PUBLIC ? "PUBLIC" : SqlText.role(path.holder());
    if (path.source() == AccessPath.Source.OWNER
        && other != null
        && !other.owner().equals(path.holder())) {
      String rival = SqlText.name(other.owner());
      return "ownership passed from "
          + (gained ? rival + " to " + holder : holder + " to " + rival);
    }
    return (gained ? "granted to " : "revoked from ") + holder;
  }
}
