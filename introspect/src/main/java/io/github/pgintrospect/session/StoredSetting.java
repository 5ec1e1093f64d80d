package io.github.pgintrospect.session;

import java.util.Optional;

/**
 * A value that new sessions start with.
 *
 * @param role the exact name of the login that it applies to, or empty for all
 * @param database the exact name of the database that it applies to, or empty for all
 * @param name the parameter
 * @param value its value
 */
public record StoredSetting(
    Optional<String> role, Optional<String> database, String name, String value) {
  /** Leaves the value out, since applications keep secrets in custom parameters. */
  @Override
  public String toString() {
    return "StoredSetting[role=" + role + ", database=" + database + ", name=" + name + "]";
  }
}
