package io.github.pgintrospect.access;

import io.github.pgintrospect.privilege.ObjectKind;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * The grants that a role's future objects get.
 *
 * @param owner the role that will create them
 * @param schema the schema in which these grants are added to the others, or null if they hold
 *     everywhere and replace the built-in defaults
 * @param kind the kind of object
 * @param acl the grants
 */
public record DefaultPrivileges(
    String owner, @Nullable String schema, ObjectKind kind, List<AclEntry> acl) {
  /** Copies the list. */
  public DefaultPrivileges {
    acl = List.copyOf(acl);
  }

  /** Returns a name such as {@code future tables of deployer in sales}. */
  public String describe() {
    return "future "
        + kind.name().toLowerCase(Locale.ROOT).replace('_', ' ')
        + "s of "
        + SqlText.name(owner)
        + (schema == null ? "" : " in " + SqlText.name(schema));
  }
}
