package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.access.Observation;
import io.github.pgintrospect.access.Observation.Cause;
import java.sql.Connection;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Hears what each execution needs, also that of a statement which has run before. It is found as a
 * service. While one exists, every connection of the driver is recorded, with or without a file.
 */
public interface Listener {
  /**
   * Called on the application's thread as it connects or sends statements. It must not use the
   * connection. Returns who is to hear of their needs, or null.
   */
  @Nullable Hearer executing(CallStack stack);

  /** Takes the needs of the statements that were sent together. */
  interface Hearer {
    /**
     * Called before the application's call returns, if the connection can take a query then. That
     * is not so in a transaction that has failed or has no snapshot yet. Then a later call brings
     * it, perhaps on another thread. It may be called more than once.
     *
     * @param pgjdbc the connection beneath the driver, which may have been closed
     */
    void heard(Map<Observation, Cause> found, Connection pgjdbc);
  }
}
