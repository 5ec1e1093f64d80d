package io.github.pgintrospect.driver.internal;

import java.sql.SQLException;
import java.sql.Wrapper;

/** What all wrappers do alike. Equality is identity, as in pgjdbc. */
public abstract class JdbcWrapper implements Wrapper {
  JdbcWrapper() {}

  abstract Wrapper delegate();

  /** For a pgjdbc type it gives pgjdbc's own object, since those interfaces gain methods. */
  @Override
  public <T> T unwrap(Class<T> type) throws SQLException {
    boolean own = type.isInstance(this) && !type.getName().startsWith("org.postgresql.");
    // isWrapperFor fails where pgjdbc's does: on a closed connection.
    return own && isWrapperFor(type) ? type.cast(this) : delegate().unwrap(type);
  }

  @Override
  public boolean isWrapperFor(Class<?> type) throws SQLException {
    return delegate().isWrapperFor(type) || type.isInstance(this);
  }

  @Override
  public final String toString() {
    return delegate().toString();
  }
}
