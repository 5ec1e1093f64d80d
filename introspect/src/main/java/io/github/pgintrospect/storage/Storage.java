package io.github.pgintrospect.storage;

/** Questions about sizes, tablespaces and storage options. */
public interface Storage {}
