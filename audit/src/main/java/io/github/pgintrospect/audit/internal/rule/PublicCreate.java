package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.SecuredObject;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.privilege.ObjectKind;

final class PublicCreate extends Rule {
  PublicCreate() {
    super("public-create", Severity.HIGH, "Everyone can create objects in a schema or database");
  }

  @Override
  void check(Inspection in) {
    for (SecuredObject object : in.objects(ObjectKind.SCHEMA, ObjectKind.DATABASE)) {
      in.publicGrants(
          object,
          privilege -> privilege.equals("CREATE") ? Severity.HIGH : null,
          "Every role can create objects here, and so plant a function or table that another"
              + " role's query picks up by name.");
    }
  }
}
