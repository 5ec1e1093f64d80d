package io.github.pgintrospect.privilege;

/** A privilege on a function, procedure or aggregate. */
public enum RoutinePrivilege implements Privilege {
  /** Call the routine. */
  EXECUTE;

  @Override
  public ObjectKind kind() {
    return ObjectKind.ROUTINE;
  }
}
