package io.github.pgintrospect.privilege;

import io.github.pgintrospect.name.Identifiers;
import java.util.Optional;

/**
 * Who receives a grant: a role, or everyone. A role named {@code "PUBLIC"} is not {@link #PUBLIC}.
 *
 * @param roleName the role's exact name, or empty for everyone
 */
public record Grantee(Optional<String> roleName) {
  /** Every role, present and future. */
  public static final Grantee PUBLIC = new Grantee(Optional.empty());

  /** Rejects an empty name, which ACL text would read as PUBLIC. */
  public Grantee {
    if (roleName.isPresent() && roleName.get().isEmpty()) {
      throw new IllegalArgumentException("A role's name cannot be empty");
    }
  }

  /** Returns the role of an exact name. */
  public static Grantee role(String name) {
    return new Grantee(Optional.of(name));
  }

  /** Returns whether this is {@link #PUBLIC}. */
  public boolean isPublic() {
    return roleName.isEmpty();
  }

  /**
   * Returns the SQL text after {@code GRANT ... TO}: {@code PUBLIC}, or a name quoted as needed.
   */
  @Override
  public String toString() {
    return roleName.map(Identifiers::quote).orElse("PUBLIC");
  }
}
