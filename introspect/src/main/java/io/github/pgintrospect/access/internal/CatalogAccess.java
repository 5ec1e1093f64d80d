package io.github.pgintrospect.access.internal;

import io.github.pgintrospect.access.Access;
import io.github.pgintrospect.access.Snapshot;
import io.github.pgintrospect.access.SnapshotOptions;
import io.github.pgintrospect.access.internal.read.SnapshotReader;
import io.github.pgintrospect.internal.query.Catalog;
import java.sql.SQLException;

/** Joins what reads the server to the model. */
public record CatalogAccess(Catalog catalog) implements Access {
  @Override
  public Snapshot snapshot(SnapshotOptions options) throws SQLException {
    return new SnapshotReader(catalog).read(options);
  }
}
