package io.github.pgintrospect.role;

import java.util.Optional;

/**
 * One direct membership, with the same meaning on every server version. From PostgreSQL 16 a member
 * may hold the same role several times, from different grantors.
 *
 * @param role the exact name of the role that is granted
 * @param member the exact name of the role that receives it
 * @param grantor who granted it; empty if that role was dropped, as it can be before 16, and for
 *     the database owner's implicit membership of {@code pg_database_owner}
 * @param admin whether the member may grant the role to others
 * @param inherit whether the member has the role's privileges; before 16, the member's INHERIT
 *     attribute
 * @param set whether the member may {@code SET ROLE} to it; always true before 16
 */
public record Membership(
    String role,
    String member,
    Optional<String> grantor,
    boolean admin,
    boolean inherit,
    boolean set) {}
