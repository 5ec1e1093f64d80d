package io.github.pgintrospect.privilege;

/** A privilege on a configuration parameter, from PostgreSQL 15. */
public enum ParameterPrivilege implements Privilege {
  /** Set a parameter that otherwise only a superuser may set. */
  SET,
  /** Set the parameter with {@code ALTER SYSTEM}. */
  ALTER_SYSTEM;

  @Override
  public ObjectKind kind() {
    return ObjectKind.PARAMETER;
  }
}
