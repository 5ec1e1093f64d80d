package io.github.pgintrospect.access;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One reason why a role has a privilege.
 *
 * @param source what gives the privilege
 * @param roles the chain of inherited roles, from the one asked about to the one that holds the
 *     privilege; just the former if no membership is involved
 * @param grantor who made the grant, or null if the source is no grant
 * @param grantable whether this path lets the role pass the privilege on
 * @param onColumn whether the grant is on the column itself and not on its table
 */
public record AccessPath(
    Source source,
    List<String> roles,
    @Nullable String grantor,
    boolean grantable,
    boolean onColumn) {
  /** Copies the list. */
  public AccessPath {
    roles = List.copyOf(roles);
  }

  /** What gives a privilege. */
  public enum Source {
    /** The holder is a superuser. */
    SUPERUSER,
    /** The holder owns the object, and has not revoked the privilege from itself. */
    OWNER,
    /** A grant to the holder. */
    GRANT,
    /** A grant to everyone. */
    PUBLIC,
    /** The holder is a role like {@code pg_read_all_data}, which needs no grant. */
    PREDEFINED_ROLE
  }

  /** Returns the last of the roles. */
  public String holder() {
    return roles.get(roles.size() - 1);
  }

  /** Returns the path in words, such as {@code member of team > readers: granted by postgres}. */
  @Override
  public String toString() {
    StringBuilder out = new StringBuilder();
    for (int i = 1; i < roles.size(); i++) {
      out.append(i == 1 ? "member of " : " > ").append(SqlText.name(roles.get(i)));
    }
    out.append(roles.size() > 1 ? ": " : "");
    out.append(
        switch (source) {
          case SUPERUSER -> "superuser";
          case OWNER -> "owner";
          case GRANT -> "granted";
          case PUBLIC -> "granted to PUBLIC";
          case PREDEFINED_ROLE -> "predefined role";
        });
    out.append(onColumn ? " on the column" : "");
    return (grantor == null ? out : out.append(" by ").append(SqlText.name(grantor))).toString();
  }
}
