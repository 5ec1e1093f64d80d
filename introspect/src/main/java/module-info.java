/** A typed, cached API for PostgreSQL's catalog and system information functions. */
module io.github.pgintrospect {
  requires transitive java.sql;
  requires static transitive org.jspecify;
  requires com.github.benmanes.caffeine;
  requires org.postgresql.jdbc;

  exports io.github.pgintrospect;
  exports io.github.pgintrospect.name;
}
