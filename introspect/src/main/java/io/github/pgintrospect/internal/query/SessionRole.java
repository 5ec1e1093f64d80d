package io.github.pgintrospect.internal.query;

import java.util.List;

/** A session's current role, and its search path as it was set. */
public record SessionRole(String role, String path) {
  /** SHOW needs no privilege and takes no snapshot, so even a transaction's first may follow it. */
  public static final List<String> SHOW =
      List.of("SHOW role", "SHOW session_authorization", "SHOW search_path");

  /** Reads what {@link ServerCatalog#command} returns for statements that start with those. */
  public static SessionRole of(List<String> shown) {
    return new SessionRole(shown.get(shown.get(0).equals("none") ? 1 : 0), shown.get(2));
  }
}
