package io.github.pgintrospect.privilege;

/** A privilege on a tablespace. */
public enum TablespacePrivilege implements Privilege {
  /** Put tables, indexes, temporary files and databases in the tablespace. */
  CREATE;

  @Override
  public ObjectKind kind() {
    return ObjectKind.TABLESPACE;
  }
}
