package io.github.pgintrospect.storage.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.storage.Storage;

/** Answers from the catalog. */
public record CatalogStorage(Catalog catalog) implements Storage {}
