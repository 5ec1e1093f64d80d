package io.github.pgintrospect.driver;

import io.github.pgintrospect.driver.internal.ConnectionRequest;
import io.github.pgintrospect.driver.internal.Settings;
import io.github.pgintrospect.driver.internal.explain.Opener;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverPropertyInfo;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Properties;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/** Hands the URLs of one prefix to pgjdbc. */
abstract class DelegatingDriver implements Driver {
  private final String prefix;
  private final org.postgresql.Driver delegate = new org.postgresql.Driver();

  DelegatingDriver(String prefix) {
    this.prefix = prefix;
  }

  /**
   * Connects through pgjdbc, with no extra round trip, or returns null for a URL of another prefix.
   *
   * @throws SQLException as pgjdbc does, and for an unknown or invalid {@code introspect.} property
   */
  @Override
  public @Nullable Connection connect(String url, @Nullable Properties info) throws SQLException {
    if (!acceptsURL(url)) {
      ConnectionRequest.checkForeign(url);
      return null;
    }
    ConnectionRequest request = ConnectionRequest.parse(url.substring(prefix.length()), info);
    // Not a lambda, the first of which costs a new JVM milliseconds.
    Opener<Connection> opener =
        new Opener<>() {
          @Override
          public Connection open() throws SQLException {
            // pgjdbc returns null only for a URL of another prefix.
            return Objects.requireNonNull(
                delegate.connect(request.safeUrl(), request.properties()));
          }
        };
    return request.settings().connect(request.url(), opener);
  }

  /** Says whether the URL has this driver's prefix. */
  @Override
  public boolean acceptsURL(@Nullable String url) throws SQLException {
    if (url == null) {
      throw new SQLException("url is null");
    }
    return url.startsWith(prefix);
  }

  /** Lists pgjdbc's properties, then ours. */
  @Override
  public DriverPropertyInfo[] getPropertyInfo(@Nullable String url, @Nullable Properties info)
      throws SQLException {
    String rest = url != null && url.startsWith(prefix) ? url.substring(prefix.length()) : "";
    ConnectionRequest request = ConnectionRequest.parse(rest, info);
    List<DriverPropertyInfo> all =
        new ArrayList<>(List.of(delegate.getPropertyInfo(request.safeUrl(), request.properties())));
    Settings settings = request.settings();
    all.addAll(settings.describe());
    return all.toArray(new DriverPropertyInfo[0]);
  }

  /** Returns pgjdbc's major version. */
  @Override
  public int getMajorVersion() {
    return delegate.getMajorVersion();
  }

  /** Returns pgjdbc's minor version. */
  @Override
  public int getMinorVersion() {
    return delegate.getMinorVersion();
  }

  /** Returns what pgjdbc does. */
  @Override
  public boolean jdbcCompliant() {
    return delegate.jdbcCompliant();
  }

  /** Returns pgjdbc's logger. This driver logs nothing of its own. */
  @Override
  public Logger getParentLogger() {
    return delegate.getParentLogger();
  }
}
