package io.github.pgintrospect.privilege;

import java.util.List;
import java.util.Set;

/**
 * What one role granted to one grantee: the server's {@code aclitem}. The constructor does the work
 * of {@code makeaclitem}. Both sets iterate in the order of the server's text.
 *
 * @param grantee who holds the privileges
 * @param grantor the exact name of the role that gave them
 * @param privileges all that are held
 * @param grantable those of them that are held with the grant option
 */
public record AclItem(
    Grantee grantee, String grantor, Set<Privilege> privileges, Set<Privilege> grantable) {
  /** Copies the sets, and rejects a grant option without its privilege. */
  public AclItem {
    privileges = AclText.ordered(privileges);
    grantable = AclText.ordered(grantable);
    if (grantor.isEmpty()) {
      throw new IllegalArgumentException("A grantor's name cannot be empty");
    }
    if (!privileges.containsAll(grantable)) {
      throw new IllegalArgumentException(
          "The grant options " + grantable + " are not all among the privileges " + privileges);
    }
  }

  /**
   * Reads text as the server prints it, such as {@code alice=r*w/bob}. A letter that the kind lacks
   * becomes an {@link UnknownPrivilege}.
   *
   * @throws IllegalArgumentException if the text is malformed
   */
  public static AclItem parse(ObjectKind kind, String text) {
    return AclText.parseItem(kind, text);
  }

  /** Returns one grant for each privilege. */
  public List<Grant> grants() {
    return privileges.stream()
        .map(privilege -> new Grant(grantee, grantor, privilege, grantable.contains(privilege)))
        .toList();
  }

  /** Returns whether this has the other's grantee and grantor, and all that the other gives. */
  public boolean contains(AclItem other) {
    return grantee.equals(other.grantee)
        && grantor.equals(other.grantor)
        && privileges.containsAll(other.privileges)
        && grantable.containsAll(other.grantable);
  }

  /** Returns the server's text form. */
  @Override
  public String toString() {
    return AclText.print(this);
  }
}
