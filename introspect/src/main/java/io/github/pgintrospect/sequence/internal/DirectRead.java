package io.github.pgintrospect.sequence.internal;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.name.QualifiedName;

/** What reading a relation itself needs, beyond reading the catalog. */
final class DirectRead {
  private DirectRead() {}

  /** A view that gives up on a lock, so that nothing hangs behind a migration. */
  static Catalog impatient(Catalog catalog) {
    return catalog.withSetting("lock_timeout", "100ms");
  }

  /** A name for a query template. FROM takes no parameter. */
  static String quote(QualifiedName name) {
    return quote(name.schema()) + '.' + quote(name.name());
  }

  /**
   * Always quotes, so that the name is never qualified as a catalog's. Each # is wrapped in a
   * choice that always holds, so that no name is itself read as a choice.
   */
  static String quote(String name) {
    return '"' + name.replace("\"", "\"\"").replace("#", "#if(INTROSPECTION)##end") + '"';
  }
}
