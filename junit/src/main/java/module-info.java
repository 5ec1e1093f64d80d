/** A JUnit extension that keeps an application's role at least privilege. */
module io.github.pgintrospect.junit {
  requires transitive org.junit.jupiter.api;
  requires io.github.pgintrospect.audit;
  requires io.github.pgintrospect.driver;

  exports io.github.pgintrospect.junit;

  opens io.github.pgintrospect.junit.internal to
      org.junit.platform.commons;

  provides io.github.pgintrospect.driver.internal.record.Listener with
      io.github.pgintrospect.junit.internal.GateListener;
}
