package io.github.pgintrospect.transaction;

/** Questions about transaction ids, snapshots and control data. */
public interface Transactions {}
