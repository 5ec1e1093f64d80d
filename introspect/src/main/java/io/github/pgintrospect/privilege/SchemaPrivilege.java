package io.github.pgintrospect.privilege;

/** A privilege on a schema. */
public enum SchemaPrivilege implements Privilege {
  /** Look up the objects in the schema. */
  USAGE,
  /** Create objects in the schema. */
  CREATE;

  @Override
  public ObjectKind kind() {
    return ObjectKind.SCHEMA;
  }
}
