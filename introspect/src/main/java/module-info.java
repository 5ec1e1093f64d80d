/** A typed, cached API for PostgreSQL's catalog and system information functions. */
module io.github.pgintrospect {
  requires transitive java.sql;
  requires static transitive org.jspecify;
  requires com.github.benmanes.caffeine;
  requires org.postgresql.jdbc;

  exports io.github.pgintrospect;
  exports io.github.pgintrospect.name;
  exports io.github.pgintrospect.privilege;
  exports io.github.pgintrospect.role;
  exports io.github.pgintrospect.session;
  exports io.github.pgintrospect.type;
  exports io.github.pgintrospect.sequence;
  exports io.github.pgintrospect.table;
  exports io.github.pgintrospect.routine;
  exports io.github.pgintrospect.definition;
  exports io.github.pgintrospect.object;
  exports io.github.pgintrospect.storage;
  exports io.github.pgintrospect.transaction;
  exports io.github.pgintrospect.access;
  exports io.github.pgintrospect.internal.wiring to
      io.github.pgintrospect.driver;
  exports io.github.pgintrospect.access.internal.needs to
      io.github.pgintrospect.driver;
  exports io.github.pgintrospect.access.internal.read to
      io.github.pgintrospect.driver;
  exports io.github.pgintrospect.internal.cache to
      io.github.pgintrospect.driver;
  exports io.github.pgintrospect.access.internal.resolve to
      io.github.pgintrospect.driver;
  exports io.github.pgintrospect.internal.sql to
      io.github.pgintrospect.audit,
      io.github.pgintrospect.driver;
  exports io.github.pgintrospect.internal.query to
      io.github.pgintrospect.audit,
      io.github.pgintrospect.driver;
  exports io.github.pgintrospect.access.internal.change to
      io.github.pgintrospect.audit;
  exports io.github.pgintrospect.access.internal.running to
      io.github.pgintrospect.audit;
  exports io.github.pgintrospect.internal.thread to
      io.github.pgintrospect.audit;
  exports io.github.pgintrospect.name.internal to
      io.github.pgintrospect.audit;
  exports io.github.pgintrospect.privilege.internal.kind to
      io.github.pgintrospect.audit;
}
