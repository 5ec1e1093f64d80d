/** A drop-in JDBC driver that wraps pgjdbc, so that catalog answers can be cached. */
module io.github.pgintrospect.driver {
  requires transitive io.github.pgintrospect;
  requires com.github.benmanes.caffeine;
  requires transitive java.naming;
  requires transitive org.postgresql.jdbc;
  // Both only for the build.
  requires static net.bytebuddy;
  requires static org.checkerframework.checker.qual;
  // Only Spring loads the class that needs these.
  requires static spring.beans;
  requires static spring.context;
  requires static spring.core;

  exports io.github.pgintrospect.driver;
  exports io.github.pgintrospect.driver.internal.record to
      io.github.pgintrospect.junit;
  exports io.github.pgintrospect.driver.bean to
      java.naming;
  exports io.github.pgintrospect.driver.boot to
      spring.core;

  uses io.github.pgintrospect.driver.internal.record.Listener;

  provides java.sql.Driver with
      io.github.pgintrospect.driver.IntrospectingDriver;
}
