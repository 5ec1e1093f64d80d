package io.github.pgintrospect.privilege;

/** A privilege on a large object. */
public enum LargeObjectPrivilege implements Privilege {
  /** Read the object. */
  SELECT,
  /** Write or truncate the object. */
  UPDATE;

  @Override
  public ObjectKind kind() {
    return ObjectKind.LARGE_OBJECT;
  }
}
