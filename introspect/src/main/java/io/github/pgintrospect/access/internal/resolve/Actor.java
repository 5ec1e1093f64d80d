package io.github.pgintrospect.access.internal.resolve;

import io.github.pgintrospect.access.Observation.Capacity;

/** The role that a statement runs as, and why that one. */
public record Actor(String role, Capacity capacity) {
  public static Actor owner(String role) {
    return new Actor(role, Capacity.OWNER);
  }

  /** Whether its needs are the application's own. */
  public boolean isApplication() {
    return capacity == Capacity.LOGIN || capacity == Capacity.SET_ROLE;
  }
}
