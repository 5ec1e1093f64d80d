package io.github.pgintrospect.access;

import java.util.List;

/**
 * What one role granted to one grantee, in a snapshot.
 *
 * @param grantee who holds the privileges: a role, or {@link Snapshot#PUBLIC}
 * @param grantor who gave them
 * @param privileges all that are held, by their names in GRANT
 * @param grantable those of them that are held with the grant option
 */
public record AclEntry(
    String grantee, String grantor, List<String> privileges, List<String> grantable) {
  /** Copies the lists. */
  public AclEntry {
    privileges = List.copyOf(privileges);
    grantable = List.copyOf(grantable);
  }
}
