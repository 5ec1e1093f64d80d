/** A drop-in JDBC driver that wraps pgjdbc, so that catalog answers can be cached. */
module io.github.pgintrospect.driver {
  requires transitive io.github.pgintrospect;
  requires org.postgresql.jdbc;
  // Both only for the build.
  requires static net.bytebuddy;
  requires static org.checkerframework.checker.qual;

  exports io.github.pgintrospect.driver;

  provides java.sql.Driver with
      io.github.pgintrospect.driver.IntrospectingDriver;
}
