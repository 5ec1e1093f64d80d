package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.ObjectId;
import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.privilege.ObjectKind;
import io.github.pgintrospect.privilege.SchemaPrivilege;

final class PublicData extends Rule {
  PublicData() {
    super("public-data", Severity.HIGH, "Everyone has access to data");
  }

  @Override
  void check(Inspection in) {
    for (SecuredObject object :
        in.objects(
            ObjectKind.TABLE, ObjectKind.COLUMN, ObjectKind.SEQUENCE, ObjectKind.LARGE_OBJECT)) {
      in.publicGrants(
          object,
          privilege -> severity(in, object, privilege),
          "A grant to PUBLIC gives access to every role, those created later included.");
    }
  }

  private static Severity severity(Inspection in, SecuredObject object, String privilege) {
    ObjectId id = object.id();
    if (id.kind() == ObjectKind.SEQUENCE) {
      return privilege.equals("UPDATE") ? Severity.MEDIUM : Severity.LOW;
    } else if (in.isBound(Snapshot.PUBLIC, privilege, id)
        || (privilege.equals("SELECT") && Problems.isAsShipped(object))) {
      return Severity.LOW;
    }
    boolean reachable =
        id.schema() == null
            || in.model.has(
                Snapshot.PUBLIC,
                SchemaPrivilege.USAGE,
                ObjectId.of(ObjectKind.SCHEMA, id.schema()));
    return reachable ? Severity.HIGH : Severity.MEDIUM;
  }
}
