package io.github.pgintrospect.role;

/**
 * One thing that stops DROP ROLE.
 *
 * @param reason what ties it to the role
 * @param type what it is, as {@code pg_identify_object} says: {@code table}, {@code policy}, {@code
 *     default acl}, {@code user mapping} and so on
 * @param identity its name as SQL text, with its schema
 */
public record RoleDependency(Reason reason, String type, String identity) {
  /** What ties an object to a role. Later releases may add constants. */
  public enum Reason {
    /** The role owns it. */
    OWNER,
    /** The role holds a grant on it or made one, or from PostgreSQL 16 granted this membership. */
    GRANT,
    /** An extension's initial grants on it name the role, from PostgreSQL 17. */
    INITIAL_GRANT,
    /** It is a row security policy for the role. */
    POLICY,
    /** What only a newer server has. */
    OTHER
  }
}
