package io.github.pgintrospect.table.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.table.Tables;

/** Answers from the catalog. */
public record CatalogTables(Catalog catalog) implements Tables {}
