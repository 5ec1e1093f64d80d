package io.github.pgintrospect.driver.internal;

import io.github.pgintrospect.internal.cache.ConnectionCache;
import io.github.pgintrospect.internal.cache.Servers;
import io.github.pgintrospect.internal.sql.Effect;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.jspecify.annotations.Nullable;

/**
 * Reports the ends of XA transactions. The second phase counts as a change, unless this resource
 * prepared the transaction and saw none in it.
 */
final class XaResourceWrapper implements XAResource {
  private final XAResource delegate;
  private final XaConnectionWrapper connection;
  private volatile @Nullable Xid preparedUnchanged;

  XaResourceWrapper(XAResource delegate, XaConnectionWrapper connection) {
    this.delegate = delegate;
    this.connection = connection;
  }

  private interface Call {
    int run() throws XAException;
  }

  private interface Action {
    void run() throws XAException;
  }

  /**
   * pgjdbc looks at the transaction's state, which must not be that of another thread's question.
   */
  private int call(Effect effect, Call call) throws XAException {
    ConnectionCache cache = connection.cache();
    if (cache == null) {
      return call.run();
    }
    Effect begun = cache.begin(effect);
    boolean succeeded = false;
    try {
      int result = call.run();
      succeeded = true;
      return result;
    } finally {
      cache.end(begun, null, succeeded);
      connection.settle();
    }
  }

  private void run(Effect effect, Action action) throws XAException {
    call(
        effect,
        () -> {
          action.run();
          return XA_OK;
        });
  }

  @Override
  public int prepare(Xid xid) throws XAException {
    return call(
        Effect.COMMIT,
        () -> {
          ConnectionCache cache = connection.cache();
          preparedUnchanged = cache == null || !cache.hasUncommittedChange() ? xid : null;
          return delegate.prepare(xid);
        });
  }

  @Override
  public void commit(Xid xid, boolean onePhase) throws XAException {
    boolean unchanged = onePhase || (xid != null && xid.equals(preparedUnchanged));
    preparedUnchanged = null;
    try {
      run(unchanged ? Effect.COMMIT : Effect.COMMIT_PREPARED, () -> delegate.commit(xid, onePhase));
    } finally {
      if (!unchanged && connection.cache() == null) {
        Servers.publishChange(null);
      }
    }
  }

  @Override
  public void rollback(Xid xid) throws XAException {
    run(Effect.ROLLBACK, () -> delegate.rollback(xid));
  }

  @Override
  public boolean isSameRM(XAResource other) throws XAException {
    return delegate.isSameRM(other instanceof XaResourceWrapper own ? own.delegate : other);
  }

  @Override
  public void start(Xid xid, int flags) throws XAException {
    run(Effect.NONE, () -> delegate.start(xid, flags));
  }

  @Override
  public void end(Xid xid, int flags) throws XAException {
    delegate.end(xid, flags);
  }

  @Override
  public void forget(Xid xid) throws XAException {
    delegate.forget(xid);
  }

  @Override
  public Xid[] recover(int flags) throws XAException {
    return delegate.recover(flags);
  }

  @Override
  public int getTransactionTimeout() throws XAException {
    return delegate.getTransactionTimeout();
  }

  @Override
  public boolean setTransactionTimeout(int seconds) throws XAException {
    return delegate.setTransactionTimeout(seconds);
  }
}
