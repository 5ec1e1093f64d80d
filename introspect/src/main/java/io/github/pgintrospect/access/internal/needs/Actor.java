package io.github.pgintrospect.access.internal.needs;

import io.github.pgintrospect.access.Observation.Capacity;

/** The role that a statement runs as, and why that one. */
public record Actor(String role, Capacity capacity) {
  public static Actor owner(String role) {
    return new Actor(role, Capacity.OWNER);
  }

  /** Whether its needs are the application's own. */
  boolean isApplication() {
    return capacity == Capacity.LOGIN || capacity == Capacity.SET_ROLE;
  }
}
