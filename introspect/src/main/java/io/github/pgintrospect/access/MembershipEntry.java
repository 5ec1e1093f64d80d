package io.github.pgintrospect.access;

import org.jspecify.annotations.Nullable;

/**
 * One direct membership in a snapshot, with the same meaning on every server version. From
 * PostgreSQL 16 a member may hold a role several times, from different grantors.
 *
 * @param member the role that receives the other
 * @param role the role that is granted
 * @param grantor who granted it; null if that role was dropped, and for the database owner's
 *     implicit membership of {@code pg_database_owner}
 * @param admin whether the member may grant the role to others
 * @param inherit whether the member has the role's privileges
 * @param set whether the member may {@code SET ROLE} to it
 */
public record MembershipEntry(
    String member,
    String role,
    @Nullable String grantor,
    boolean admin,
    boolean inherit,
    boolean set) {}
