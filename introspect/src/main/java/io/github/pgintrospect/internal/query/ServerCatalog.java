package io.github.pgintrospect.internal.query;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Types;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.BaseStatement;
import org.postgresql.core.QueryExecutor;
import org.postgresql.core.TransactionState;
import org.postgresql.jdbc.PgConnection;

/**
 * Asks the server, in one round trip, and leaves the connection as it was. An idle connection stays
 * idle because pgjdbc is told to send no BEGIN. In an open transaction the query runs in a
 * savepoint that is always rolled back, which also frees its locks.
 */
public final class ServerCatalog implements Catalog {
  // Inside a transaction a backend notices other sessions' commits only when it takes a new lock.
  // Until then has_table_privilege can repeat an answer from before a committed REVOKE. The read of
  // a catalog that applications leave alone is there for its lock.
  private static final String SAVEPOINT =
      "SAVEPOINT pgintrospect;SELECT FROM pg_catalog.pg_transform WHERE false;";
  private static final String UNDO = "ROLLBACK TO SAVEPOINT pgintrospect;RELEASE pgintrospect";
  private static final String SET_LOCAL =
      "SELECT pg_catalog.set_config(?::pg_catalog.text, ?::pg_catalog.text, true);";

  private final Connection handle;
  private final BaseConnection connection;
  private final List<String> settingPairs;

  /**
   * Takes the connection as the application holds it, and pgjdbc's own beneath it. Once a pool has
   * taken the first back, the second belongs to someone else and is not used.
   */
  public ServerCatalog(Connection handle, BaseConnection connection) {
    this(handle, connection, List.of());
  }

  private ServerCatalog(Connection handle, BaseConnection connection, List<String> settingPairs) {
    this.handle = handle;
    this.connection = connection;
    this.settingPairs = settingPairs;
  }

  /** The answers to two queries that were sent together, and the second one's size. */
  public record Both<A, B>(A first, B second, int rows) {}

  private interface Results<T> {
    T read(PreparedStatement statement) throws SQLException;
  }

  @Override
  public <T> T ask(Query<T> query, Object... arguments) throws SQLException {
    return run(query.sql(major()), arguments, s -> query.read(new Rows(s.getResultSet())));
  }

  /** Asks two questions in one round trip. The arguments belong to the second. */
  public <A, B> Both<A, B> askBoth(Query<A> first, Query<B> second, Object... arguments)
      throws SQLException {
    return run(
        second.sqlAfter(first, major()),
        arguments,
        statement -> {
          A a = first.read(new Rows(statement.getResultSet()));
          statement.getMoreResults();
          Rows rows = new Rows(statement.getResultSet());
          return new Both<>(a, second.read(rows), rows.count());
        });
  }

  private <T> T run(String sql, Object[] arguments, Results<T> results) throws SQLException {
    requireUsable();
    boolean open = inTransaction();
    String before = open ? SAVEPOINT : settingPairs.isEmpty() ? "" : "BEGIN READ ONLY;";
    String undo = open ? UNDO : "ROLLBACK";
    if (!before.isEmpty()) {
      before += SET_LOCAL.repeat(settingPairs.size() / 2);
      sql = sql + ';' + undo;
    }
    Route route = Route.of(connection);
    String probe = route == Route.UNKNOWN ? Route.PROBE : "";
    boolean mayName = route == Route.DIRECT && settingPairs.isEmpty();
    String text = before.isEmpty() && probe.isEmpty() ? sql : before + probe + sql;
    try (PreparedStatement statement = prepare(text, mayName)) {
      int index = 0;
      for (String part : settingPairs) {
        bind(statement, ++index, part);
      }
      for (Object argument : arguments) {
        bind(statement, ++index, argument);
      }
      try {
        execute(statement);
      } catch (SQLException e) {
        // With autosave, pgjdbc has already rolled back to a savepoint before ours.
        if (connection.getTransactionState() == TransactionState.FAILED) {
          undoAfter(e, undo);
        }
        throw e;
      }
      for (int at = before.indexOf(';'); at >= 0; at = before.indexOf(';', at + 1)) {
        statement.getMoreResults();
      }
      if (route == Route.UNKNOWN) {
        Route.learn(connection, statement.getResultSet());
        statement.getMoreResults();
      }
      return results.read(statement);
    }
  }

  /** A named statement is session state, which a pooler in transaction mode can lose. */
  private PreparedStatement prepare(String sql, boolean mayName) throws SQLException {
    PreparedStatement statement = prepareUnforced(sql);
    if (!mayName) {
      ((BaseStatement) statement).setPrepareThreshold(0);
    }
    return statement;
  }

  /**
   * With prepareThreshold=-1 pgjdbc has a text described before it runs, and then gives the first
   * of several queries the columns of the last. A statement takes that mode from its connection
   * when it is made, and cannot leave it.
   */
  private PreparedStatement prepareUnforced(String sql) throws SQLException {
    int threshold = connection.getPrepareThreshold();
    if (threshold >= 0 || !(connection instanceof PgConnection own)) {
      return connection.prepareStatement(sql);
    }
    boolean forced = own.getForceBinary();
    own.setForceBinary(false);
    own.setPrepareThreshold(1);
    try {
      return own.prepareStatement(sql);
    } finally {
      own.setPrepareThreshold(threshold);
      own.setForceBinary(forced);
    }
  }

  public void requireOpen() throws SQLException {
    if (handle.isClosed() || connection.isClosed()) {
      throw new SQLException("This connection has been closed.", "08003");
    }
  }

  /** Fails with the reason if the connection cannot take a query now. */
  private void requireUsable() throws SQLException {
    requireOpen();
    if (connection.getTransactionState() == TransactionState.FAILED) {
      throw new SQLException(
          "The current transaction is aborted; roll it back before asking the catalog", "25P02");
    }
    if (PgjdbcInternals.isCopying(connection)) {
      throw new SQLException(
          "A COPY is in progress on this connection; end it before asking the catalog", "55006");
    }
  }

  private static void execute(PreparedStatement statement) throws SQLException {
    // A default fetch size would open a cursor, which does not outlive the round trip.
    statement.setFetchSize(0);
    ((BaseStatement) statement).executeWithFlags(QueryExecutor.QUERY_SUPPRESS_BEGIN);
  }

  private void execute(String sql) throws SQLException {
    try (PreparedStatement statement = prepare(sql, false)) {
      execute(statement);
    }
  }

  private void undoAfter(Throwable failure, String undo) {
    try {
      execute(undo);
    } catch (SQLException e) {
      failure.addSuppressed(e);
    }
  }

  private static void bind(PreparedStatement statement, int index, Object value)
      throws SQLException {
    Objects.requireNonNull(value, "An argument of the question is null");
    if (value == NULL) {
      statement.setNull(index, Types.VARCHAR);
    } else if (value instanceof Long || value instanceof Integer || value instanceof Boolean) {
      statement.setObject(index, value);
    } else if (value instanceof List<?> list) {
      String[] elements = new String[list.size()];
      int at = 0;
      for (Object element : list) {
        elements[at++] = text(element);
      }
      statement.setObject(index, elements);
    } else {
      statement.setString(index, text(value));
    }
  }

  private static String text(Object value) throws SQLException {
    String text = value.toString();
    if (text.indexOf('\0') >= 0) {
      throw new SQLException(
          "PostgreSQL text cannot hold a zero character: " + text.replace("\0", "\\0"), "22021");
    }
    return text;
  }

  @Override
  public int major() {
    return connection.getQueryExecutor().getServerVersionNum() / 10000;
  }

  @Override
  public Catalog fresh() {
    return this;
  }

  @Override
  public Catalog withSetting(String name, String value) {
    List<String> pairs = new ArrayList<>(settingPairs);
    pairs.addAll(List.of(name, value));
    return new ServerCatalog(handle, connection, List.copyOf(pairs));
  }

  @Override
  public <T> T inOneSnapshot(Work<T> work) throws SQLException {
    requireUsable();
    if (inTransaction()) {
      return work.run(this);
    }
    execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
    T result;
    try {
      result = work.run(this);
    } catch (SQLException | RuntimeException | Error e) {
      undoAfter(e, "ROLLBACK");
      throw e;
    }
    execute("ROLLBACK");
    return result;
  }

  @Override
  public boolean inTransaction() {
    return connection.getTransactionState() != TransactionState.IDLE;
  }
}
