package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.access.Blocker;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Privileges that some roles hold alike on one object. */
public record Holding(ObjectId object, Terms terms, List<String> roles) {
  public record Terms(List<String> privileges, List<String> grantable, List<Blocker> blockedBy) {}

  /** Folds permissions that come by object and role. It keeps one object in memory at a time. */
  public static void forEach(Stream<Permission> permissions, Consumer<Holding> action) {
    List<Permission> pending = new ArrayList<>();
    permissions.forEachOrdered(
        permission -> {
          if (!pending.isEmpty() && !pending.get(0).object().equals(permission.object())) {
            drain(pending, action);
          }
          pending.add(permission);
        });
    drain(pending, action);
  }

  private static void drain(List<Permission> ofOneObject, Consumer<Holding> action) {
    record Key(String role, List<Blocker> blockedBy) {}
    Map<Key, Terms> byRole = new LinkedHashMap<>();
    for (Permission row : ofOneObject) {
      Terms terms =
          byRole.computeIfAbsent(
              new Key(row.role(), row.blockedBy()),
              key -> new Terms(new ArrayList<>(), new ArrayList<>(), key.blockedBy()));
      terms.privileges().add(row.privilege());
      if (row.grantable()) {
        terms.grantable().add(row.privilege());
      }
    }
    Map<Terms, List<String>> roles = new LinkedHashMap<>();
    byRole.forEach(
        (key, terms) -> roles.computeIfAbsent(terms, any -> new ArrayList<>()).add(key.role()));
    roles.forEach(
        (terms, names) -> action.accept(new Holding(ofOneObject.get(0).object(), terms, names)));
    ofOneObject.clear();
  }
}
