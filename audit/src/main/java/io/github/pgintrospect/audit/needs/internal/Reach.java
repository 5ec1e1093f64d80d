package io.github.pgintrospect.audit.needs.internal;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.Clause;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Capacity;
import io.github.pgintrospect.access.Observation.Check;
import io.github.pgintrospect.access.RelationDetails;
import io.github.pgintrospect.access.RelationStructure;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.access.Use;
import io.github.pgintrospect.privilege.ObjectKind;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** How much of a database some work has reached. A migration's steps reach nothing. */
public final class Reach {
  /** What a snapshot must have for this: triggers, and which sequences are identities. */
  public static final SnapshotOptions TO_READ = SnapshotOptions.defaults().withPositions(false);

  private final AccessModel model;
  private final Set<ObjectId> touched = new HashSet<>();

  public Reach(Collection<Observation> work, AccessModel model) {
    this.model = model;
    for (Observation each : work) {
      if (each instanceof Check check && check.capacity() != Capacity.MIGRATION) {
        touched.add(check.object().withoutColumn());
        touched.addAll(triggers(check));
      }
    }
  }

  /** Firing a trigger takes no privilege on its routine, so no check names that. */
  private List<ObjectId> triggers(Check check) {
    return model
        .findObject(check.object().withoutColumn())
        .map(SecuredObject::relation)
        .map(RelationDetails::structure)
        .map(RelationStructure::behavior)
        .stream()
        .flatMap(behavior -> behavior.clauses(Clause.Kind.TRIGGER).stream())
        .filter(trigger -> !check.anyColumn() || check.anyOf().size() == 1)
        .filter(trigger -> !Collections.disjoint(trigger.commands(), check.anyOf()))
        .flatMap(trigger -> trigger.uses().stream())
        .filter(use -> use.action() == Use.Action.RUN)
        .map(Use::object)
        .toList();
  }

  public Set<ObjectId> touched() {
    return touched;
  }

  /** Returns the tables, views and routines that nothing touched, where something else was. */
  public static List<ObjectId> untouched(Set<ObjectId> touched, AccessModel model) {
    Set<String> schemas = schemas(touched, model);
    return own(model)
        .filter(object -> schemas.contains(object.id().schema()))
        .filter(object -> object.parent() == null)
        .map(SecuredObject::id)
        .filter(id -> id.kind() == ObjectKind.TABLE || id.kind() == ObjectKind.ROUTINE)
        .filter(id -> !touched.contains(id))
        .sorted()
        .toList();
  }

  public List<ObjectId> untouched() {
    return untouched(touched, model);
  }

  /** Returns the objects of the application's schemas, and those schemas. */
  Stream<SecuredObject> nearby() {
    Set<String> schemas = schemas(touched, model);
    return own(model)
        .filter(
            object ->
                schemas.isEmpty()
                    || object.id().kind() == ObjectKind.SCHEMA
                    || schemas.contains(object.id().schema()));
  }

  public AccessModel model() {
    return model;
  }

  private static Set<String> schemas(Set<ObjectId> touched, AccessModel model) {
    return touched.stream()
        .map(model::findObject)
        .flatMap(Optional::stream)
        .filter(Reach::isOwn)
        .map(
            object ->
                object.id().kind() == ObjectKind.SCHEMA ? object.id().name() : object.id().schema())
        .filter(Objects::nonNull)
        .collect(Collectors.toCollection(HashSet::new));
  }

  private static Stream<SecuredObject> own(AccessModel model) {
    return model.snapshot().objects().stream().filter(Reach::isOwn);
  }

  private static boolean isOwn(SecuredObject object) {
    return !object.system() && object.extension() == null;
  }
}
