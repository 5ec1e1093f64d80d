package io.github.pgintrospect.access;

/** Questions about a snapshot of all access in the database, with the reason for each. */
public interface Access {}
