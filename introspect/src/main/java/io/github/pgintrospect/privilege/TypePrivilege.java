package io.github.pgintrospect.privilege;

/** A privilege on a type or domain. */
public enum TypePrivilege implements Privilege {
  /** Create tables, routines and other objects that depend on the type. */
  USAGE;

  @Override
  public ObjectKind kind() {
    return ObjectKind.TYPE;
  }
}
