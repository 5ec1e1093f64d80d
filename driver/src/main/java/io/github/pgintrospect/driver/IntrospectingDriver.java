package io.github.pgintrospect.driver;

import java.sql.DriverManager;
import java.sql.SQLException;

/**
 * The driver for {@code jdbc:pgintrospect:postgresql:} URLs. After {@code jdbc:pgintrospect:} comes
 * any form that pgjdbc takes after {@code jdbc:}.
 *
 * <p>It registers itself with {@link DriverManager}. Its connections behave as pgjdbc's do, and
 * {@link io.github.pgintrospect.Introspector} caches its answers on them.
 */
public final class IntrospectingDriver extends DelegatingDriver {
  static {
    try {
      DriverManager.registerDriver(new IntrospectingDriver(), new Deregistration());
    } catch (SQLException e) {
      throw new IllegalStateException("Cannot register the pgintrospect driver", e);
    }
  }

  /** Makes a driver. All instances behave alike. */
  public IntrospectingDriver() {
    super("jdbc:pgintrospect:postgresql:");
  }
}
