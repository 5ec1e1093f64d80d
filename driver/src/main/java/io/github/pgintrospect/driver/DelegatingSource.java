package io.github.pgintrospect.driver;

import io.github.pgintrospect.driver.internal.Settings;
import java.io.PrintWriter;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.util.Objects;
import java.util.Properties;
import java.util.logging.Logger;
import javax.sql.CommonDataSource;
import org.jspecify.annotations.Nullable;

/** Forwards what both kinds of data source have in common. */
abstract class DelegatingSource<T extends CommonDataSource> implements CommonDataSource {
  final T delegate;
  final Settings settings;

  DelegatingSource(T delegate, Properties properties) {
    this.delegate = Objects.requireNonNull(delegate, "data source");
    settings = Settings.ofOwn(properties);
  }

  @Override
  public @Nullable PrintWriter getLogWriter() throws SQLException {
    return delegate.getLogWriter();
  }

  @Override
  public void setLogWriter(@Nullable PrintWriter out) throws SQLException {
    delegate.setLogWriter(out);
  }

  @Override
  public int getLoginTimeout() throws SQLException {
    return delegate.getLoginTimeout();
  }

  @Override
  public void setLoginTimeout(int seconds) throws SQLException {
    delegate.setLoginTimeout(seconds);
  }

  @Override
  public Logger getParentLogger() throws SQLFeatureNotSupportedException {
    return delegate.getParentLogger();
  }
}
