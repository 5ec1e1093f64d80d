package io.github.pgintrospect.access;

/** How row security treats one role's command on one table. */
public enum RowSecurity {
  /** It is not enabled, or does not govern the command. */
  OFF,
  /** The role is exempt: a superuser, a role with BYPASSRLS, or an owner without FORCE. */
  BYPASSED,
  /** Policies choose the rows. */
  FILTERED,
  /** No permissive policy is for the role and command, so no row passes. */
  DENIED
}
