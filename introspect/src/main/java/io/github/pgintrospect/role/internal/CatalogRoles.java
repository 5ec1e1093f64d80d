package io.github.pgintrospect.role.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.role.Roles;

/** Answers from the catalog. */
public record CatalogRoles(Catalog catalog) implements Roles {}
