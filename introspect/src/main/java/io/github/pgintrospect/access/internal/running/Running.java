package io.github.pgintrospect.access.internal.running;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.RoutineDetails;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** Whether a role can get code to run, which takes more than EXECUTE. Not for several threads. */
public final class Running {
  private final AccessModel model;
  private final Map<String, Boolean> creating = new HashMap<>();
  private final Map<String, Boolean> attaching = new HashMap<>();

  public Running(AccessModel model) {
    this.model = model;
  }

  /**
   * Whether EXECUTE would be of any use to a role. A trigger's routine cannot be called, so the
   * role needs a table to attach it to. Only superusers make event triggers.
   */
  public boolean couldUse(String role, RoutineDetails routine) {
    return switch (Objects.requireNonNullElse(
        routine.invocation(), RoutineDetails.Invocation.CALL)) {
      case CALL -> true;
      case TRIGGER -> canCreate(role) || attaching.computeIfAbsent(role, this::hasTrigger);
      case EVENT_TRIGGER -> false;
    };
  }

  private boolean hasTrigger(String role) {
    return model.snapshot().objects().stream()
        .filter(object -> object.relation() != null && !object.system())
        .anyMatch(table -> model.has(role, TablePrivilege.TRIGGER, table.id()));
  }

  /** Whether a role can make tables and routines somewhere, if only temporary ones. */
  public boolean canCreate(String role) {
    ObjectId database = ObjectId.of(ObjectKind.DATABASE, model.snapshot().database());
    return creating.computeIfAbsent(
        role,
        any ->
            model.findObject(database).isEmpty()
                || model.has(role, DatabasePrivilege.TEMPORARY, database)
                || model.has(role, DatabasePrivilege.CREATE, database)
                || model.snapshot().objects().stream()
                    .filter(object -> object.id().kind() == ObjectKind.SCHEMA)
                    .anyMatch(schema -> model.has(role, SchemaPrivilege.CREATE, schema.id())));
  }
}
