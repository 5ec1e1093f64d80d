package io.github.pgintrospect.session.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.session.Session;

/** Answers from the catalog. */
public record CatalogSession(Catalog catalog) implements Session {}
