package io.github.pgintrospect.definition;

/** Questions about the SQL that defines an object. */
public interface Definitions {}
