package io.github.pgintrospect.access;

import org.jspecify.annotations.Nullable;

/**
 * The settings with which a login's sessions start, as ALTER ROLE and ALTER DATABASE stored them.
 *
 * @param role the role that the sessions set, or null
 * @param readOnly whether {@code default_transaction_read_only} is on
 * @param rowSecurity whether {@code row_security} is on; off makes a query fail where a policy
 *     would bind it
 */
public record LoginSettings(@Nullable String role, boolean readOnly, boolean rowSecurity) {
  /** The settings of a login for which none of these is stored. */
  public static final LoginSettings DEFAULT = new LoginSettings(null, false, true);
}
