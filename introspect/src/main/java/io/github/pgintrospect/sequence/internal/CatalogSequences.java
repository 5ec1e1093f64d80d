package io.github.pgintrospect.sequence.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.sequence.Sequences;

/** Answers from the catalog. */
public record CatalogSequences(Catalog catalog) implements Sequences {}
