package io.github.pgintrospect.privilege;

/**
 * One privilege in an ACL: a row of {@code aclexplode}.
 *
 * @param grantee who holds it
 * @param grantor the exact name of the role that gave it
 * @param privilege what is held
 * @param grantable whether the grantee may pass it on
 */
public record Grant(Grantee grantee, String grantor, Privilege privilege, boolean grantable) {}
