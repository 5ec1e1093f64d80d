package io.github.pgintrospect.access.internal;

import io.github.pgintrospect.access.Access;
import io.github.pgintrospect.internal.query.Catalog;

/** Answers from the catalog. */
public record CatalogAccess(Catalog catalog) implements Access {}
