package io.github.pgintrospect.privilege;

/** A privilege on a foreign-data wrapper. */
public enum ForeignDataWrapperPrivilege implements Privilege {
  /** Create foreign servers that use the wrapper. */
  USAGE;

  @Override
  public ObjectKind kind() {
    return ObjectKind.FOREIGN_DATA_WRAPPER;
  }
}
