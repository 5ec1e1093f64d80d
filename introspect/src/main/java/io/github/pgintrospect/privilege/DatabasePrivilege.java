package io.github.pgintrospect.privilege;

/** A privilege on a database. */
public enum DatabasePrivilege implements Privilege {
  /** Connect to the database. */
  CONNECT,
  /** Create schemas, publications and trusted extensions. */
  CREATE,
  /** Create temporary tables. */
  TEMPORARY;

  @Override
  public ObjectKind kind() {
    return ObjectKind.DATABASE;
  }
}
