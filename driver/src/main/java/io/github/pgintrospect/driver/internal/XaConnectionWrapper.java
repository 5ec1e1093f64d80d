package io.github.pgintrospect.driver.internal;

import io.github.pgintrospect.driver.internal.explain.Explainer;
import io.github.pgintrospect.driver.internal.explain.Opener;
import io.github.pgintrospect.driver.internal.record.Recorder;
import io.github.pgintrospect.internal.cache.ConnectionCache;
import io.github.pgintrospect.internal.wiring.CatalogIntrospector;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.sql.ConnectionEvent;
import javax.sql.ConnectionEventListener;
import javax.sql.StatementEventListener;
import javax.sql.XAConnection;
import javax.transaction.xa.XAResource;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;

/** One session, whose successive handles and whose XA resource report to one cache. */
public final class XaConnectionWrapper implements XAConnection {
  private final Opener<XAConnection> opener;
  private final XAConnection delegate;
  private final Settings settings;
  private final List<ConnectionEventListener> listeners = new CopyOnWriteArrayList<>();
  private volatile @Nullable ConnectionCache cache;
  private @Nullable Explainer explainer;
  private @Nullable Recorder recorder;
  private @Nullable XAResource resource;

  public XaConnectionWrapper(Opener<XAConnection> opener, Settings settings) throws SQLException {
    this.opener = opener;
    delegate = settings.open(opener);
    this.settings = settings;
    // A pool finds its entry by the source of the event.
    delegate.addConnectionEventListener(
        new ConnectionEventListener() {
          @Override
          public void connectionClosed(ConnectionEvent event) {
            listeners.forEach(listener -> listener.connectionClosed(own(event)));
          }

          @Override
          public void connectionErrorOccurred(ConnectionEvent event) {
            listeners.forEach(listener -> listener.connectionErrorOccurred(own(event)));
          }
        });
  }

  private ConnectionEvent own(ConnectionEvent event) {
    return new ConnectionEvent(this, event.getSQLException());
  }

  /** Null until the first handle, since only a handle leads to pgjdbc's connection. */
  @Nullable ConnectionCache cache() {
    return cache;
  }

  /** Has what a call of the XA resource set off recorded. */
  void settle() {
    if (recorder != null) {
      recorder.settle();
    }
  }

  @Override
  public Connection getConnection() throws SQLException {
    Connection handle = delegate.getConnection();
    BaseConnection pgjdbc = CatalogIntrospector.pgjdbcOf(handle);
    ConnectionCache known = cache;
    if (known == null) {
      known = settings.newCache(pgjdbc);
      cache = known;
      explainer =
          settings.explainer(
              pgjdbc, () -> CatalogIntrospector.pgjdbcOf(opener.open().getConnection()));
    }
    // A new handle ends the transaction of the last one.
    known.settle();
    recorder = settings.recorder(pgjdbc);
    return Generated.connection(
        handle,
        pgjdbc,
        known,
        new ConnectionWrapper.Options(null, settings.cacheMetadata(), false, explainer, recorder));
  }

  @Override
  public XAResource getXAResource() throws SQLException {
    if (resource == null) {
      resource = new XaResourceWrapper(delegate.getXAResource(), this);
    }
    return resource;
  }

  @Override
  public void close() throws SQLException {
    try {
      if (recorder != null) {
        recorder.closing(true);
      }
      delegate.close();
    } finally {
      ConnectionCache known = cache;
      if (known != null) {
        known.closed();
      }
    }
  }

  @Override
  public void addConnectionEventListener(ConnectionEventListener listener) {
    listeners.add(listener);
  }

  @Override
  public void removeConnectionEventListener(ConnectionEventListener listener) {
    listeners.remove(listener);
  }

  @Override
  public void addStatementEventListener(StatementEventListener listener) {
    delegate.addStatementEventListener(listener);
  }

  @Override
  public void removeStatementEventListener(StatementEventListener listener) {
    delegate.removeStatementEventListener(listener);
  }
}
