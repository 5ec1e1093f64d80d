package io.github.pgintrospect.role;

import java.time.Instant;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * A role and its attributes. No attribute passes to a member, except by {@code SET ROLE}.
 *
 * @param oid the role's OID
 * @param name its exact name
 * @param superuser whether it passes every permission check
 * @param inherit before PostgreSQL 16, whether it has the privileges of its roles; from 16 only the
 *     default for new memberships. {@link Membership#inherit} is right on every version
 * @param createRole whether it may create and manage roles
 * @param createDatabase whether it may create databases
 * @param login whether it may connect
 * @param replication whether it may stream changes and manage replication slots
 * @param bypassRowSecurity whether it has the BYPASSRLS attribute
 * @param connectionLimit the most connections that it may hold, or empty for no limit
 * @param validUntil when its password expires, or empty for never
 */
public record Role(
    long oid,
    String name,
    boolean superuser,
    boolean inherit,
    boolean createRole,
    boolean createDatabase,
    boolean login,
    boolean replication,
    boolean bypassRowSecurity,
    OptionalInt connectionLimit,
    Optional<Instant> validUntil) {
  /** Returns whether the server made this role, as it did {@code pg_monitor}. */
  public boolean predefined() {
    return name.startsWith("pg_");
  }
}
