package io.github.pgintrospect.audit.report.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Blocker;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Permission;
import io.github.pgintrospect.access.RoleEntry;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.Report;
import io.github.pgintrospect.audit.internal.likeness.Likeness;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Privileges that some roles hold alike on one object. */
public record Holding(ObjectId object, Terms terms, List<String> roles) {
  public record Terms(List<String> privileges, List<String> grantable, List<Blocker> blockedBy) {}

  /**
   * Folds the permissions of a report that pass a test. The test must give one answer for all
   * objects that are {@linkplain Likeness alike}.
   */
  public static void forEach(Report report, Predicate<Permission> test, Consumer<Holding> action) {
    AccessModel model = report.model();
    Map<String, Integer> order = new HashMap<>();
    Stream.concat(
            Stream.of(Snapshot.PUBLIC), model.snapshot().roles().stream().map(RoleEntry::name))
        .filter(report.filter()::includesRole)
        .forEach(role -> order.put(role, order.size()));
    Function<SecuredObject, List<Holding>> holdings =
        new Likeness(model)
            .once(
                object -> {
                  ObjectId id = object.id();
                  List<Holding> found = new ArrayList<>();
                  forEach(
                      model.privileges(id.kind()).stream()
                          .flatMap(privilege -> model.permissions(privilege, id).stream())
                          .filter(row -> order.containsKey(row.role()) && test.test(row))
                          .filter(
                              row ->
                                  id.column() == null
                                      || !model.has(
                                          row.role(), row.privilege(), id.withoutColumn()))
                          .sorted(Comparator.comparing(row -> order.get(row.role()))),
                      found::add);
                  return found;
                });
    for (SecuredObject object : model.snapshot().objects()) {
      if (report.filter().includes(object)) {
        holdings
            .apply(object)
            .forEach(like -> action.accept(new Holding(object.id(), like.terms, like.roles)));
      }
    }
  }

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
