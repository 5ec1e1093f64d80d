package io.github.pgintrospect.object.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.object.DatabaseObjects;

/** Answers from the catalog. */
public record CatalogDatabaseObjects(Catalog catalog) implements DatabaseObjects {}
