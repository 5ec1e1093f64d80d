package io.github.pgintrospect.role;

/** Questions about roles, their attributes and their memberships. */
public interface Roles {}
