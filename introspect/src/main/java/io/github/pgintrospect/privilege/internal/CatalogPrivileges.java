package io.github.pgintrospect.privilege.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.privilege.Privileges;

/** Answers from the catalog. */
public record CatalogPrivileges(Catalog catalog) implements Privileges {}
