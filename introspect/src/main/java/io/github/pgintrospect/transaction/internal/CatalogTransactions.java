package io.github.pgintrospect.transaction.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.transaction.Transactions;

/** Answers from the catalog. */
public record CatalogTransactions(Catalog catalog) implements Transactions {}
