package io.github.pgintrospect.type;

/** Questions about data types and collations. */
public interface Types {}
