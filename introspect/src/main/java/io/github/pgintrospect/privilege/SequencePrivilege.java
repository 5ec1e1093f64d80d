package io.github.pgintrospect.privilege;

/** A privilege on a sequence. */
public enum SequencePrivilege implements Privilege {
  /** Call {@code nextval} and {@code currval}. */
  USAGE,
  /** Read the position and call {@code currval}. */
  SELECT,
  /** Call {@code nextval} and {@code setval}. */
  UPDATE;

  @Override
  public ObjectKind kind() {
    return ObjectKind.SEQUENCE;
  }
}
