package io.github.pgintrospect.driver.internal;

import io.github.pgintrospect.internal.sql.Effect;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Wrapper;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseStatement;
import org.postgresql.core.CachedQuery;
import org.postgresql.core.Parser;
import org.postgresql.jdbc.PgStatement;

/** Reports the effect of each text that a statement runs. */
public abstract class StatementWrapper extends JdbcWrapper implements BaseStatement {
  @Forward final Statement statement;
  @Forward final BaseStatement pgjdbc;
  final ConnectionWrapper connection;
  int entries;
  private Effect batch = Effect.NONE;
  private @Nullable StringJoiner batchText;
  private @Nullable ResultSetWrapper lastResult;

  StatementWrapper(ConnectionWrapper connection, Statement statement) throws SQLException {
    this.connection = connection;
    this.statement = statement;
    pgjdbc = statement instanceof PgStatement own ? own : statement.unwrap(BaseStatement.class);
  }

  @Override
  final Wrapper delegate() {
    return statement;
  }

  /** The effect of the text that the statement was prepared with. */
  Effect effect() {
    return Effect.NONE;
  }

  final <T> T call(Effect effect, ConnectionWrapper.Call<T> call) throws SQLException {
    return connection.call(effect, pgjdbc, call);
  }

  private <T> T call(String sql, ConnectionWrapper.Call<T> call) throws SQLException {
    return connection.call(Effect.of(sql), pgjdbc, sql, call);
  }

  private String sent(String sql, int generatedKeys) throws SQLException {
    return generatedKeys == RETURN_GENERATED_KEYS ? sent(sql, new String[] {"*"}) : sql;
  }

  /** For generated keys pgjdbc adds a RETURNING clause, which needs privileges of its own. */
  private String sent(String sql, String @Nullable [] keys) throws SQLException {
    return connection.options.explainer() == null || keys == null || keys.length == 0 || sql == null
        ? sql
        : Parser.parseJdbcSql(
                sql,
                connection.pgjdbc.getStandardConformingStrings(),
                false,
                true,
                false,
                true,
                keys)
            .stream()
            .map(query -> query.nativeSql)
            .collect(Collectors.joining("\n;"));
  }

  /** Asking twice for the current result gives one object, as in pgjdbc. */
  final @Nullable ResultSet wrap(@Nullable ResultSet result) {
    if (result == null) {
      return null;
    }
    ResultSetWrapper last = lastResult;
    return last != null && last.delegate == result ? last : remember(result);
  }

  final ResultSet remember(ResultSet result) {
    ResultSetWrapper wrapper = Generated.result(connection, this, result);
    lastResult = wrapper;
    return wrapper;
  }

  @Override
  public Connection getConnection() throws SQLException {
    // Throws where pgjdbc does.
    statement.getConnection();
    return connection;
  }

  @Override
  public ResultSet executeQuery(String sql) throws SQLException {
    return remember(call(sql, () -> statement.executeQuery(sql)));
  }

  @Override
  public boolean execute(String sql) throws SQLException {
    return call(sql, () -> statement.execute(sql));
  }

  @Override
  public boolean execute(String sql, int generatedKeys) throws SQLException {
    return call(sent(sql, generatedKeys), () -> statement.execute(sql, generatedKeys));
  }

  @Override
  public boolean execute(String sql, int[] columnIndexes) throws SQLException {
    return call(sql, () -> statement.execute(sql, columnIndexes));
  }

  @Override
  public boolean execute(String sql, String[] columnNames) throws SQLException {
    return call(sent(sql, columnNames), () -> statement.execute(sql, columnNames));
  }

  @Override
  public int executeUpdate(String sql) throws SQLException {
    return call(sql, () -> statement.executeUpdate(sql));
  }

  @Override
  public int executeUpdate(String sql, int generatedKeys) throws SQLException {
    return call(sent(sql, generatedKeys), () -> statement.executeUpdate(sql, generatedKeys));
  }

  @Override
  public int executeUpdate(String sql, int[] columnIndexes) throws SQLException {
    return call(sql, () -> statement.executeUpdate(sql, columnIndexes));
  }

  @Override
  public int executeUpdate(String sql, String[] columnNames) throws SQLException {
    return call(sent(sql, columnNames), () -> statement.executeUpdate(sql, columnNames));
  }

  @Override
  public long executeLargeUpdate(String sql) throws SQLException {
    return call(sql, () -> statement.executeLargeUpdate(sql));
  }

  @Override
  public long executeLargeUpdate(String sql, int generatedKeys) throws SQLException {
    return call(sent(sql, generatedKeys), () -> statement.executeLargeUpdate(sql, generatedKeys));
  }

  @Override
  public long executeLargeUpdate(String sql, int[] columnIndexes) throws SQLException {
    return call(sql, () -> statement.executeLargeUpdate(sql, columnIndexes));
  }

  @Override
  public long executeLargeUpdate(String sql, String[] columnNames) throws SQLException {
    return call(sent(sql, columnNames), () -> statement.executeLargeUpdate(sql, columnNames));
  }

  @Override
  public boolean executeWithFlags(String sql, int flags) throws SQLException {
    return call(Effect.of(sql).uncertain(), () -> pgjdbc.executeWithFlags(sql, flags));
  }

  @Override
  public boolean executeWithFlags(CachedQuery query, int flags) throws SQLException {
    return call(
        Effect.of(query.query.toString(null)).uncertain(),
        () -> pgjdbc.executeWithFlags(query, flags));
  }

  @Override
  public boolean executeWithFlags(int flags) throws SQLException {
    return call(effect().uncertain(), () -> pgjdbc.executeWithFlags(flags));
  }

  @Override
  public void addBatch(String sql) throws SQLException {
    statement.addBatch(sql);
    entries++;
    batch = batch.or(Effect.of(sql));
    if (connection.options.explainer() != null) {
      batchText = (batchText == null ? new StringJoiner("\n;") : batchText).add(sql);
    }
  }

  @Override
  public void clearBatch() throws SQLException {
    statement.clearBatch();
    entries = 0;
    batchText = null;
    batch = Effect.NONE;
  }

  @Override
  public int[] executeBatch() throws SQLException {
    return runBatch(statement::executeBatch);
  }

  @Override
  public long[] executeLargeBatch() throws SQLException {
    return runBatch(statement::executeLargeBatch);
  }

  /** pgjdbc empties the batch before it runs it. */
  private <T> T runBatch(ConnectionWrapper.Call<T> call) throws SQLException {
    String text = batchText == null ? null : batchText.toString();
    batchText = null;
    int size = entries;
    entries = 0;
    Effect all = batch.or(effect());
    batch = Effect.NONE;
    // With auto-commit, an entry can be committed although a later one opens a transaction.
    return connection.call(
        connection.cache.commitsAtOnce() ? all.or(Effect.COMMIT) : all, pgjdbc, text, size, call);
  }
}
