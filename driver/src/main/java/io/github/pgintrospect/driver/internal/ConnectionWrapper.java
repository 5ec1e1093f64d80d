package io.github.pgintrospect.driver.internal;

import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.driver.internal.explain.Explainer;
import io.github.pgintrospect.driver.internal.record.Recorder;
import io.github.pgintrospect.internal.cache.ConnectionCache;
import io.github.pgintrospect.internal.sql.Effect;
import io.github.pgintrospect.internal.wiring.CatalogIntrospector;
import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.sql.Statement;
import java.sql.Wrapper;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.postgresql.copy.CopyManager;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.BaseStatement;
import org.postgresql.jdbc.PgResultSet;

/** Tells the cache of everything that can change the catalog, the session or the transaction. */
public abstract class ConnectionWrapper extends JdbcWrapper implements BaseConnection {
  /**
   * How a connection was made.
   *
   * @param url what its metadata reports, if not what the delegate's does; it may hold a password
   * @param ownsSession false where the session and its cache outlive this handle
   * @param explainer null unless errors are explained
   * @param recorder null unless needs are recorded
   */
  record Options(
      @Nullable String url,
      boolean cacheMetadata,
      boolean ownsSession,
      @Nullable Explainer explainer,
      @Nullable Recorder recorder) {
    @Override
    public String toString() {
      return "connection options";
    }
  }

  interface Call<T> {
    T run() throws SQLException;
  }

  interface Action {
    void run() throws SQLException;
  }

  // The two differ where the delegate is a pool's handle.
  @Forward final Connection delegate;
  @Forward final BaseConnection pgjdbc;
  final ConnectionCache cache;
  final Options options;
  private @Nullable MetaDataWrapper metaData;
  private @Nullable CopyApi copyApi;

  ConnectionWrapper(
      Connection delegate, BaseConnection pgjdbc, ConnectionCache cache, Options options) {
    this.delegate = delegate;
    this.pgjdbc = pgjdbc;
    this.cache = cache;
    this.options = options;
  }

  @Override
  final Wrapper delegate() {
    return delegate;
  }

  /**
   * Runs a call, of pgjdbc's statement if there is one, and reports its effect even if it fails. No
   * other thread's statement or question comes in between.
   */
  final <T> T call(Effect effect, @Nullable BaseStatement statement, Call<T> call)
      throws SQLException {
    return call(effect, statement, null, call);
  }

  /** Takes the text too, unless the statement was prepared with it. */
  final <T> T call(
      Effect effect, @Nullable BaseStatement statement, @Nullable String sql, Call<T> call)
      throws SQLException {
    return call(effect, statement, sql, 0, call);
  }

  /** Takes the number of entries too, if the call runs a batch. */
  final <T> T call(
      Effect effect,
      @Nullable BaseStatement statement,
      @Nullable String sql,
      int entries,
      Call<T> call)
      throws SQLException {
    Explainer explainer = options.explainer();
    if (explainer == null) {
      return observed(effect, statement, call);
    }
    try {
      return observed(
          effect,
          statement,
          () -> {
            explainer.before(effect, statement != null || sql != null);
            return call.run();
          });
    } catch (SQLException e) {
      throw explainer.failed(e, effect, statement, sql, entries);
    }
  }

  private <T> T observed(Effect effect, @Nullable Statement statement, Call<T> call)
      throws SQLException {
    Effect narrowed = cache.begin(effect);
    boolean succeeded = false;
    try {
      T result = call.run();
      succeeded = true;
      return result;
    } finally {
      cache.end(narrowed, statement, succeeded);
      if (options.recorder != null) {
        options.recorder.settle();
      }
    }
  }

  final void run(Effect effect, Action action) throws SQLException {
    call(
        effect,
        null,
        () -> {
          action.run();
          return true;
        });
  }

  final Statement wrap(Statement statement) throws SQLException {
    return Generated.statement(this, statement);
  }

  final DatabaseMetaData wrap(DatabaseMetaData own) {
    MetaDataWrapper known = metaData;
    if (known == null || known.delegate != own) {
      known = Generated.metaData(this, own);
      metaData = known;
    }
    return known;
  }

  /** Wraps a result of one of pgjdbc's internal statements. */
  final ResultSet adopt(ResultSet result) {
    return Generated.result(this, null, result);
  }

  /** Wraps a value if it is a ref cursor's result, for which pgjdbc has run a FETCH. */
  final @Nullable Object adoptCursor(@Nullable Object value) {
    return value instanceof PgResultSet cursor ? adoptFetched(cursor) : value;
  }

  private ResultSet adoptFetched(ResultSet cursor) {
    cache.end(cache.begin(Effect.FETCH), null, true);
    if (options.recorder != null) {
      options.recorder.settle();
    }
    return adopt(cursor);
  }

  @Override
  public <T> T unwrap(Class<T> type) throws SQLException {
    if (type == Introspector.class && !isClosed()) {
      return type.cast(CatalogIntrospector.of(delegate, pgjdbc, cache));
    }
    return super.unwrap(type);
  }

  @Override
  public boolean isWrapperFor(Class<?> type) throws SQLException {
    return super.isWrapperFor(type) || type == Introspector.class;
  }

  @Override
  public PreparedStatement prepareStatement(String sql) throws SQLException {
    return Generated.prepared(this, delegate.prepareStatement(sql), Effect.of(sql));
  }

  @Override
  public PreparedStatement prepareStatement(String sql, int type, int concurrency)
      throws SQLException {
    return Generated.prepared(
        this, delegate.prepareStatement(sql, type, concurrency), Effect.of(sql));
  }

  @Override
  public PreparedStatement prepareStatement(String sql, int type, int concurrency, int holdability)
      throws SQLException {
    return Generated.prepared(
        this, delegate.prepareStatement(sql, type, concurrency, holdability), Effect.of(sql));
  }

  @Override
  public PreparedStatement prepareStatement(String sql, int generatedKeys) throws SQLException {
    return Generated.prepared(this, delegate.prepareStatement(sql, generatedKeys), Effect.of(sql));
  }

  @Override
  public PreparedStatement prepareStatement(String sql, int[] columnIndexes) throws SQLException {
    return Generated.prepared(this, delegate.prepareStatement(sql, columnIndexes), Effect.of(sql));
  }

  @Override
  public PreparedStatement prepareStatement(String sql, String[] columnNames) throws SQLException {
    return Generated.prepared(this, delegate.prepareStatement(sql, columnNames), Effect.of(sql));
  }

  @Override
  public CallableStatement prepareCall(String sql) throws SQLException {
    return Generated.callable(this, delegate.prepareCall(sql), ofCall(sql));
  }

  @Override
  public CallableStatement prepareCall(String sql, int type, int concurrency) throws SQLException {
    return Generated.callable(this, delegate.prepareCall(sql, type, concurrency), ofCall(sql));
  }

  @Override
  public CallableStatement prepareCall(String sql, int type, int concurrency, int holdability)
      throws SQLException {
    return Generated.callable(
        this, delegate.prepareCall(sql, type, concurrency, holdability), ofCall(sql));
  }

  /** pgjdbc sends the escape syntax as the SELECT of a function, unless it is set to send CALL. */
  private Effect ofCall(String sql) {
    String text = sql.stripLeading();
    boolean selects =
        text.startsWith("{")
            && switch (pgjdbc.getQueryExecutor().getEscapeSyntaxCallMode()) {
              case SELECT -> true;
              case CALL_IF_NO_RETURN -> text.substring(1).stripLeading().startsWith("?");
              case CALL -> false;
            };
    return Effect.of(selects ? "SELECT " + text : sql);
  }

  @Override
  public ResultSet execSQLQuery(String sql) throws SQLException {
    return adopt(call(Effect.of(sql), null, () -> pgjdbc.execSQLQuery(sql)));
  }

  @Override
  public ResultSet execSQLQuery(String sql, int type, int concurrency) throws SQLException {
    return adopt(call(Effect.of(sql), null, () -> pgjdbc.execSQLQuery(sql, type, concurrency)));
  }

  @Override
  public void execSQLUpdate(String sql) throws SQLException {
    run(Effect.of(sql), () -> pgjdbc.execSQLUpdate(sql));
  }

  @Override
  public void commit() throws SQLException {
    run(Effect.COMMIT, delegate::commit);
  }

  @Override
  public void rollback() throws SQLException {
    run(Effect.ROLLBACK, delegate::rollback);
  }

  @Override
  public void rollback(Savepoint savepoint) throws SQLException {
    run(Effect.ROLLBACK, () -> delegate.rollback(savepoint));
  }

  @Override
  public void setAutoCommit(boolean autoCommit) throws SQLException {
    // Where this commits, the cache finds the connection idle.
    run(Effect.NONE, () -> delegate.setAutoCommit(autoCommit));
  }

  @Override
  public void setReadOnly(boolean readOnly) throws SQLException {
    // pgjdbc refuses in an open transaction, which must not be another thread's snapshot.
    run(Effect.NONE, () -> delegate.setReadOnly(readOnly));
  }

  @Override
  public CopyManager getCopyAPI() throws SQLException {
    CopyManager own = pgjdbc.getCopyAPI();
    CopyApi known = copyApi;
    if (known == null && own != null) {
      known = new CopyApi(this);
      copyApi = known;
    }
    return known == null ? own : known;
  }

  @Override
  public void setSchema(@Nullable String schema) throws SQLException {
    run(Effect.ofSchema(schema), () -> delegate.setSchema(schema));
  }

  @Override
  public void setTransactionIsolation(int level) throws SQLException {
    run(Effect.ISOLATION, () -> delegate.setTransactionIsolation(level));
  }

  @Override
  public boolean isValid(int seconds) throws SQLException {
    // In an idle application, a pool's keep-alive is all that calls.
    cache.dropExpiredIfDue();
    return delegate.isValid(seconds);
  }

  @Override
  public void close() throws SQLException {
    try {
      if (options.recorder != null && !delegate.isClosed()) {
        options.recorder.closing(delegate == pgjdbc);
      }
      delegate.close();
    } finally {
      release();
    }
  }

  @Override
  public void abort(Executor executor) throws SQLException {
    delegate.abort(executor);
    release();
  }

  private void release() {
    if (options.ownsSession()) {
      cache.closed();
    } else {
      cache.settle();
    }
  }
}
