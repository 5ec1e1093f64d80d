package io.github.pgintrospect.table;

/** Questions about tables, views and their columns and indexes. */
public interface Tables {}
