package io.github.pgintrospect.audit.needs.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation.Check;
import io.github.pgintrospect.audit.needs.NeededGrant;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The privileges of one role: in a database, by a policy, or once it has been granted its needs.
 *
 * @param given whether it has a privilege on that very object
 * @param columns the columns of a table on which it may have a privilege of their own
 */
public record Holdings(
    BiPredicate<String, ObjectId> given, Function<ObjectId, List<ObjectId>> columns) {

  /** Takes the database that was recorded for this one, whatever its name. */
  public static Holdings in(AccessModel model, String role) {
    ObjectId database = ObjectId.of(ObjectKind.DATABASE, model.snapshot().database());
    return of(
        (privilege, id) -> {
          ObjectId here = id.kind() == ObjectKind.DATABASE ? database : id;
          return model.findObject(here).isPresent()
              && model.privileges(here.kind()).contains(privilege)
              && model.has(role, privilege, here);
        },
        model.snapshot().objects().stream().map(object -> object.id()).toList());
  }

  public static Holdings granted(List<NeededGrant> grants) {
    Map<ObjectId, List<String>> held =
        grants.stream()
            .collect(
                Collectors.groupingBy(
                    NeededGrant::object,
                    Collectors.mapping(NeededGrant::privilege, Collectors.toList())));
    return of(
        (privilege, id) -> held.getOrDefault(id, List.of()).contains(privilege), held.keySet());
  }

  /** Takes the columns from some objects. */
  private static Holdings of(BiPredicate<String, ObjectId> given, Collection<ObjectId> objects) {
    Map<ObjectId, List<ObjectId>> columns =
        objects.stream()
            .filter(id -> id.column() != null)
            .collect(Collectors.groupingBy(ObjectId::withoutColumn));
    return new Holdings(given, table -> columns.getOrDefault(table, List.of()));
  }

  public Holdings or(Holdings other) {
    return new Holdings(
        given.or(other.given),
        table ->
            Stream.concat(columns.apply(table).stream(), other.columns.apply(table).stream())
                .toList());
  }

  public boolean pass(Check check) {
    return pass(check.anyOf(), check.object(), check.anyColumn());
  }

  boolean pass(List<String> anyOf, ObjectId id, boolean anyColumn) {
    ObjectId whole = id.withoutColumn();
    return Stream.concat(
            Stream.of(id, whole), anyColumn ? columns.apply(whole).stream() : Stream.of())
        .anyMatch(each -> anyOf.stream().anyMatch(privilege -> given.test(privilege, each)));
  }
}
