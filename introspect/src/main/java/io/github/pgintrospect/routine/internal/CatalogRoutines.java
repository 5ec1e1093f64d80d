package io.github.pgintrospect.routine.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.routine.Routines;

/** Answers from the catalog. */
public record CatalogRoutines(Catalog catalog) implements Routines {}
