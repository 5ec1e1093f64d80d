package io.github.pgintrospect.driver;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.Properties;
import javax.sql.DataSource;

/**
 * Wraps the connections of any data source that gives pgjdbc connections.
 *
 * <p>Put it beneath a pool where you can. Above one it cannot see what happens between two loans,
 * so the first question of each loan makes a round trip.
 */
public final class IntrospectingDataSource extends DelegatingSource<DataSource>
    implements DataSource {
  /** Wraps a data source, with the default of each property. */
  public IntrospectingDataSource(DataSource delegate) {
    this(delegate, new Properties());
  }

  /**
   * Wraps a data source, with {@code introspect.} properties.
   *
   * @throws IllegalArgumentException if a property is unknown or has a bad value
   */
  public IntrospectingDataSource(DataSource delegate, Properties properties) {
    super(delegate, properties);
  }

  /**
   * Returns a wrapped connection. One that is already wrapped is returned as it is.
   *
   * @throws SQLException as the wrapped source does, and if its connection is not pgjdbc's
   */
  @Override
  public Connection getConnection() throws SQLException {
    return settings.connect(null, delegate::getConnection);
  }

  /** Returns a wrapped connection of this user, as {@link #getConnection()} does. */
  @Override
  public Connection getConnection(String username, String password) throws SQLException {
    return settings.connect(null, () -> delegate.getConnection(username, password));
  }

  /** Returns this, the wrapped source, or what that one wraps. */
  @Override
  public <T> T unwrap(Class<T> type) throws SQLException {
    if (type.isInstance(this)) {
      return type.cast(this);
    }
    return type.isInstance(delegate) ? type.cast(delegate) : delegate.unwrap(type);
  }

  /** Says whether {@link #unwrap} finds this type. */
  @Override
  public boolean isWrapperFor(Class<?> type) throws SQLException {
    return type.isInstance(this) || type.isInstance(delegate) || delegate.isWrapperFor(type);
  }
}
