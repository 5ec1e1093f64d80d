package io.github.pgintrospect.audit.report.internal;

import java.util.Objects;

/** Which release this is. */
public final class Release {
  private Release() {}

  /** Returns the version in the jar's manifest. */
  public static String version() {
    return Objects.requireNonNullElse(
        Release.class.getPackage().getImplementationVersion(), "unreleased");
  }
}
