package io.github.pgintrospect.access.internal.expression;

import io.github.pgintrospect.access.AccessModel;
import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.privilege.DatabasePrivilege;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.SchemaPrivilege;
import io.github.pgintrospect.privilege.TablePrivilege;

/** A trigger routine cannot be called. Only a role that can attach it to a table can run it. */
public final class Attaching {
  private Attaching() {}

  /** Whether a role can make a table of its own, or may put a trigger on another's. */
  public static boolean isOpenTo(AccessModel model, String role) {
    return canCreate(model, role)
        || model.snapshot().objects().stream()
            .filter(object -> object.relation() != null && !object.system())
            .anyMatch(table -> model.has(role, TablePrivilege.TRIGGER, table.id()));
  }

  /** Whether a role can make tables and routines somewhere, if only temporary ones. */
  public static boolean canCreate(AccessModel model, String role) {
    ObjectId database = ObjectId.of(ObjectKind.DATABASE, model.snapshot().database());
    return model.findObject(database).isEmpty()
        || model.has(role, DatabasePrivilege.TEMPORARY, database)
        || model.has(role, DatabasePrivilege.CREATE, database)
        || model.snapshot().objects().stream()
            .filter(object -> object.id().kind() == ObjectKind.SCHEMA)
            .anyMatch(schema -> model.has(role, SchemaPrivilege.CREATE, schema.id()));
  }
}
