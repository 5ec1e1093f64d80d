package io.github.pgintrospect.privilege;

/** Questions about who holds which privilege, and access control lists. */
public interface Privileges {}
