package io.github.pgintrospect.definition.internal;

import io.github.pgintrospect.definition.Definitions;
import io.github.pgintrospect.internal.query.Catalog;

/** Answers from the catalog. */
public record CatalogDefinitions(Catalog catalog) implements Definitions {}
