package io.github.pgintrospect.privilege;

import io.github.pgintrospect.privilege.internal.kind.Descriptor;
import java.util.Optional;

/**
 * The privileges that future objects get: a row of {@code pg_default_acl}. An entry with no schema
 * replaces the {@linkplain ObjectKind#defaultAcl built-in default}; one with a schema adds to it.
 *
 * @param owner the exact name of the role whose new objects it applies to
 * @param schema the exact name of the schema that it is limited to
 * @param kindCode the catalog's letter for the kind of object
 * @param aclText the ACL in the server's text form
 */
public record DefaultAcl(String owner, Optional<String> schema, char kindCode, String aclText) {
  /** Returns the kind of object, which is empty only for a kind that a newer server has added. */
  public Optional<ObjectKind> kind() {
    return Descriptor.kindOfDefaults(kindCode);
  }

  /** Returns the typed ACL, which is empty only when {@link #kind} is. */
  public Optional<Acl> acl() {
    return kind().map(kind -> Acl.parse(kind, aclText));
  }
}
