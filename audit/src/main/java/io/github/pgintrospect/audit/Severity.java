package io.github.pgintrospect.audit;

/** How much a finding matters, from least to most. */
public enum Severity {
  /** Worth knowing, and probably as intended. */
  INFO,
  /** Untidy or broken, but it exposes nothing. */
  LOW,
  /** A risk that needs another condition to do harm, or a failure that is on its way. */
  MEDIUM,
  /** A role can take rights or data now, or writes are about to fail. */
  HIGH;

  /** Returns whether this is the other or worse. */
  public boolean atLeast(Severity other) {
    return compareTo(other) >= 0;
  }
}
