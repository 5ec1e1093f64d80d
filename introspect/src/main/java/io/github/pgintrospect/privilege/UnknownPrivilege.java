package io.github.pgintrospect.privilege;

/**
 * A privilege in an ACL that the enum of its kind lacks, as a newer server may have.
 *
 * @param kind the kind of object
 * @param letter its letter in the text of an ACL
 * @param name the server's name for it, or the letter where only ACL text was read
 */
public record UnknownPrivilege(ObjectKind kind, char letter, String name) implements Privilege {
  /** Returns the name as it is. */
  @Override
  public String sqlName() {
    return name;
  }

  /** Returns the name. */
  @Override
  public String toString() {
    return name;
  }
}
