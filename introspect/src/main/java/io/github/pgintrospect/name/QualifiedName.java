package io.github.pgintrospect.name;

/**
 * The exact name of an object that lives in a schema.
 *
 * @param schema the schema's name, not quoted
 * @param name the object's name, not quoted
 */
public record QualifiedName(String schema, String name) {
  /** Returns a reference to this object, for further calls. */
  public ObjectRef ref() {
    return ObjectRef.exact(schema, name);
  }

  // A record's own hash multiplies by 31, as text's does, so tenant_12.t_34 meets tenant_13.t_24.
  @Override
  public int hashCode() {
    return schema.hashCode() * 0x9E3779B1 + name.hashCode();
  }

  /** Returns the name as SQL text, quoted where needed. */
  @Override
  public String toString() {
    return Identifiers.quote(schema, name);
  }
}
