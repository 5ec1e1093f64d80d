package io.github.pgintrospect.driver;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.runtime.ObjectMethods;
import java.sql.DriverAction;
import java.util.List;

/**
 * Lets the class loader of a stopped application go.
 *
 * <p>Java 17 builds a record's equals, hashCode and toString from shared method handles, each of
 * which holds on to the last type that it was adapted to. Building the three for a class of the JDK
 * displaces ours.
 */
final class Deregistration implements DriverAction {
  @Override
  public void deregister() {
    for (String method : List.of("equals", "hashCode", "toString")) {
      try {
        ObjectMethods.bootstrap(
            MethodHandles.lookup(),
            method,
            MethodHandle.class,
            String.class,
            "value",
            MethodHandles.identity(String.class));
      } catch (Throwable refused) {
        // A later Java may insist on a record, and has no such fault.
        return;
      }
    }
  }
}
