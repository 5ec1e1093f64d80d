package io.github.pgintrospect.access.internal.change;

import io.github.pgintrospect.access.RoleEntry;

/** An attribute of a role, by its keyword. */
public enum Attribute {
  SUPERUSER,
  INHERIT,
  LOGIN,
  CREATEDB,
  CREATEROLE,
  REPLICATION,
  BYPASSRLS;

  /** Returns whether a role has it. */
  public boolean isHeldBy(RoleEntry role) {
    return switch (this) {
      case SUPERUSER -> role.superuser();
      case INHERIT -> role.inherit();
      case LOGIN -> role.login();
      case CREATEDB -> role.createDatabase();
      case CREATEROLE -> role.createRole();
      case REPLICATION -> role.replication();
      case BYPASSRLS -> role.bypassRowSecurity();
    };
  }
}
