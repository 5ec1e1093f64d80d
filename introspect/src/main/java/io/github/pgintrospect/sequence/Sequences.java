package io.github.pgintrospect.sequence;

/** Questions about sequences, identity columns and how much room they have left. */
public interface Sequences {}
