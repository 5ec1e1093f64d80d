package io.github.pgintrospect.routine;

/** Questions about functions and procedures. */
public interface Routines {}
