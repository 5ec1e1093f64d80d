package io.github.pgintrospect.storage;

/** How long a relation's contents last. */
public enum Persistence {
  /** Written to the write-ahead log, so it survives a crash and reaches standbys. */
  PERMANENT,
  /** Reset by a crash, and unreadable on a standby. */
  UNLOGGED,
  /** Private to one session, and dropped when that ends. */
  TEMPORARY
}
