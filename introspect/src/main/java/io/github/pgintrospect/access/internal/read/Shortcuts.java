package io.github.pgintrospect.access.internal.read;

import io.github.pgintrospect.access.Gap;
import io.github.pgintrospect.internal.query.Catalog;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/**
 * Makes readings that follow each other cheap, where only the privileges that statements need are
 * wanted. They read the roles once, and leave out default privileges, publications, and each query
 * that no {@link Part} of their relations calls for. Most of a reading's time goes into planning.
 */
public final class Shortcuts {
  private @Nullable RoleReader roles;
  private Gaps gaps = new Gaps();

  /** Call it when roles may have changed. */
  public void forgetRoles() {
    roles = null;
  }

  RoleReader roles(Catalog catalog) throws SQLException {
    if (roles == null) {
      gaps = new Gaps();
      roles = new RoleReader(catalog, gaps);
    }
    return roles;
  }

  /** Whether an object has named a role that was not there when the roles were read. */
  boolean metNewRole() {
    return gaps.has(Gap.Kind.ROLE_GRANTS);
  }
}
