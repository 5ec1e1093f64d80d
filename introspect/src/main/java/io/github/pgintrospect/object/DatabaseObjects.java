package io.github.pgintrospect.object;

/** Questions about the identity, address and comment of any object. */
public interface DatabaseObjects {}
