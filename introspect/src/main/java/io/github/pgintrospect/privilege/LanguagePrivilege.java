package io.github.pgintrospect.privilege;

/** A privilege on a procedural language. */
public enum LanguagePrivilege implements Privilege {
  /** Write routines in the language. */
  USAGE;

  @Override
  public ObjectKind kind() {
    return ObjectKind.LANGUAGE;
  }
}
