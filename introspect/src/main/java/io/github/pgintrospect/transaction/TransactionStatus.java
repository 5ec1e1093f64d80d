package io.github.pgintrospect.transaction;

/** What became of a transaction. */
public enum TransactionStatus {
  /** It is running, or is prepared for two-phase commit. */
  IN_PROGRESS,
  /** It committed. */
  COMMITTED,
  /** It rolled back, or its session ended first. */
  ABORTED
}
