package io.github.pgintrospect.driver;

import io.github.pgintrospect.driver.internal.XaConnectionWrapper;
import java.sql.SQLException;
import java.util.Properties;
import javax.sql.XAConnection;
import javax.sql.XADataSource;

/**
 * Wraps the connections of an XA data source, such as pgjdbc's {@code PGXADataSource}. A change
 * shows on other connections once the second phase of its commit has returned.
 */
public final class IntrospectingXADataSource extends DelegatingSource<XADataSource>
    implements XADataSource {
  /** Wraps a data source, with the default of each property. */
  public IntrospectingXADataSource(XADataSource delegate) {
    this(delegate, new Properties());
  }

  /**
   * Wraps a data source, with {@code introspect.} properties.
   *
   * @throws IllegalArgumentException if a property is unknown or has a bad value
   */
  public IntrospectingXADataSource(XADataSource delegate, Properties properties) {
    super(delegate, properties);
  }

  /** Returns an XA connection whose connections are wrapped. */
  @Override
  public XAConnection getXAConnection() throws SQLException {
    return new XaConnectionWrapper(delegate::getXAConnection, settings);
  }

  /** Returns an XA connection of this user, whose connections are wrapped. */
  @Override
  public XAConnection getXAConnection(String user, String password) throws SQLException {
    return new XaConnectionWrapper(() -> delegate.getXAConnection(user, password), settings);
  }
}
