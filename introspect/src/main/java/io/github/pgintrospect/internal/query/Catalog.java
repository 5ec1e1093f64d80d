package io.github.pgintrospect.internal.query;

import java.sql.SQLException;

/** What every family of the API asks its questions of. No call disturbs the connection. */
public interface Catalog {
  /** The argument that is bound as NULL. A Java null is refused, as the mistake of a caller. */
  Object NULL = new Object();

  /** Work that asks several questions. */
  interface Work<T> {
    T run(Catalog catalog) throws SQLException;
  }

  /**
   * Answers from the cache, or in one round trip. An error leaves an open transaction usable.
   *
   * <p>An argument is an immutable value. Long, Integer and Boolean are bound as such, a List as a
   * {@code text[]}, and anything else as its {@code toString()}. Cast each in the SQL. For an
   * {@code ObjectRef}, {@code regclassin(?::text::cstring)} and its kin read both a name and an
   * OID; they do not check that an OID exists.
   */
  <T> T ask(Query<T> query, Object... arguments) throws SQLException;

  /** The server's {@code server_version_num}, with no round trip. */
  int version();

  default int major() {
    return version() / 10000;
  }

  /** A view that never uses the cache. */
  Catalog fresh();

  /** An uncached view whose queries run under a setting, such as {@code lock_timeout}. */
  Catalog withSetting(String name, String value);

  /** Runs uncached work while no other thread can use the connection. */
  <T> T exclusively(Work<T> work) throws SQLException;

  /**
   * Runs work {@link #exclusively}, in one read-only REPEATABLE READ transaction, or in the
   * caller's transaction if one is open.
   */
  <T> T inOneSnapshot(Work<T> work) throws SQLException;

  /**
   * Whether a transaction is open, with no round trip. Another thread can change that, so act on it
   * only within {@link #exclusively}.
   */
  boolean inTransaction();

  default boolean has(Feature feature) {
    return feature.isInVersion(version());
  }

  default void require(Feature feature) throws SQLException {
    if (!has(feature)) {
      throw feature.refusal(version());
    }
  }
}
