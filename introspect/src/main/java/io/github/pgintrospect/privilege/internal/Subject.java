package io.github.pgintrospect.privilege.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.name.ObjectRef;

/**
 * The role that a question is about.
 *
 * @param argument what is bound for it: an exact name, an OID reference, or NULL for the current
 *     user
 */
record Subject(Object argument) {
  static final Subject CURRENT_USER = new Subject(Catalog.NULL);

  /** The server's functions read this name, in lower case only, as PUBLIC. */
  static final String PUBLIC = "public";

  /**
   * SQL for the role's name, with one parameter. It is NULL for an absent OID, which the server's
   * functions would treat as a role that has what PUBLIC has.
   */
  static String sql(boolean byOid) {
    return byOid
        ? "(SELECT rolname FROM pg_roles WHERE oid = ?::text::oid)"
        : "COALESCE(?::text::name, current_user)";
  }

  boolean isByOid() {
    return argument instanceof ObjectRef.ByOid;
  }
}
