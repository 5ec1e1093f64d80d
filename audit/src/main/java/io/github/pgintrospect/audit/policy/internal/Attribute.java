package io.github.pgintrospect.audit.policy.internal;

import io.github.pgintrospect.access.RoleEntry;
import java.util.EnumSet;
import java.util.Set;

/** A role attribute that a policy can demand. SUPERUSER and INHERIT have keys under the role. */
enum Attribute {
  LOGIN,
  CREATEDB,
  CREATEROLE,
  REPLICATION,
  BYPASSRLS;

  static Set<Attribute> of(RoleEntry role) {
    Set<Attribute> held = EnumSet.allOf(Attribute.class);
    held.removeIf(attribute -> !attribute.isHeldBy(role));
    return held;
  }

  private boolean isHeldBy(RoleEntry role) {
    return switch (this) {
      case LOGIN -> role.login();
      case CREATEDB -> role.createDatabase();
      case CREATEROLE -> role.createRole();
      case REPLICATION -> role.replication();
      case BYPASSRLS -> role.bypassRowSecurity();
    };
  }
}
