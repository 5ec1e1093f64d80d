package io.github.pgintrospect.access;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A role in a snapshot. No attribute passes to a member, except by {@code SET ROLE}.
 *
 * @param name its exact name
 * @param superuser whether it passes every permission check
 * @param login whether it may connect
 * @param inherit its INHERIT attribute; what counts is {@link MembershipEntry#inherit}
 * @param createRole whether it may create and manage roles
 * @param createDatabase whether it may create databases
 * @param replication whether it may stream changes
 * @param bypassRowSecurity whether it has BYPASSRLS
 * @param searchPath the schemas that ALTER ROLE set for its sessions in this database, or null if
 *     it gets {@link Snapshot#searchPath}
 * @param comment its comment, or null
 * @param settings what its sessions in this database start with; null if that was not read
 */
public record RoleEntry(
    String name,
    boolean superuser,
    boolean login,
    boolean inherit,
    boolean createRole,
    boolean createDatabase,
    boolean replication,
    boolean bypassRowSecurity,
    @Nullable List<String> searchPath,
    @Nullable String comment,
    @Nullable LoginSettings settings) {
  /** Copies the list. */
  public RoleEntry {
    searchPath = searchPath == null ? null : List.copyOf(searchPath);
  }

  /** Makes a role whose settings are unknown. */
  public RoleEntry(
      String name,
      boolean superuser,
      boolean login,
      boolean inherit,
      boolean createRole,
      boolean createDatabase,
      boolean replication,
      boolean bypassRowSecurity,
      @Nullable List<String> searchPath,
      @Nullable String comment) {
    this(
        name,
        superuser,
        login,
        inherit,
        createRole,
        createDatabase,
        replication,
        bypassRowSecurity,
        searchPath,
        comment,
        null);
  }

  /** Returns whether the server made this role, as it did {@code pg_monitor}. */
  public boolean predefined() {
    return name.startsWith("pg_");
  }

  /** Returns whether it is neither a superuser nor predefined. */
  public boolean ordinary() {
    return !superuser && !predefined();
  }
}
