package io.github.pgintrospect.privilege;

/** A privilege on a foreign server. */
public enum ForeignServerPrivilege implements Privilege {
  /** Create foreign tables on the server, and one's own user mapping for it. */
  USAGE;

  @Override
  public ObjectKind kind() {
    return ObjectKind.FOREIGN_SERVER;
  }
}
