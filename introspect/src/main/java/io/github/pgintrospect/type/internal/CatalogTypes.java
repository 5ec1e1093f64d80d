package io.github.pgintrospect.type.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.type.Types;

/** Answers from the catalog. */
public record CatalogTypes(Catalog catalog) implements Types {}
