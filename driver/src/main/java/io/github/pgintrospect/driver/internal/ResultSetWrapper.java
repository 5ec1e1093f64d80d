package io.github.pgintrospect.driver.internal;

import io.github.pgintrospect.internal.query.PgjdbcInternals;
import io.github.pgintrospect.internal.sql.Effect;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Wrapper;
import org.jspecify.annotations.Nullable;
import org.postgresql.PGRefCursorResultSet;
import org.postgresql.jdbc.PgResultSet;

/** Leads back to wrapped statements. Reading a row runs only generated code. */
@SuppressWarnings("deprecation") // pgjdbc's results implement PGRefCursorResultSet
public abstract class ResultSetWrapper extends JdbcWrapper
    implements ResultSet, PGRefCursorResultSet {
  @Forward final ResultSet delegate;
  private final ConnectionWrapper connection;
  private @Nullable Statement statement;

  ResultSetWrapper(
      ConnectionWrapper connection, @Nullable Statement statement, ResultSet delegate) {
    this.connection = connection;
    this.statement = statement;
    this.delegate = delegate;
  }

  @Override
  final Wrapper delegate() {
    return delegate;
  }

  final @Nullable Object wrap(@Nullable Object value) {
    return connection.adoptCursor(value);
  }

  @Override
  public @Nullable Statement getStatement() throws SQLException {
    Statement own = delegate.getStatement();
    if (statement == null && own != null) {
      // One of pgjdbc's internal statements, which only read.
      statement =
          own instanceof PreparedStatement prepared
              ? Generated.prepared(connection, prepared, Effect.NONE)
              : connection.wrap(own);
    }
    return statement;
  }

  @Override
  public void insertRow() throws SQLException {
    connection.run(rowChange(), delegate::insertRow);
  }

  @Override
  public void updateRow() throws SQLException {
    connection.run(rowChange(), delegate::updateRow);
  }

  @Override
  public void deleteRow() throws SQLException {
    connection.run(rowChange(), delegate::deleteRow);
  }

  private Effect rowChange() throws SQLException {
    // Above a pool, the delegate is the pool's.
    boolean pooled = connection.delegate != connection.pgjdbc && !delegate.isClosed();
    return PgjdbcInternals.isOfOrdinaryTable(pooled ? delegate.unwrap(PgResultSet.class) : delegate)
        ? Effect.NONE
        : new Effect(Effect.ANYTHING);
  }

  @Override
  public @Nullable String getRefCursor() {
    return delegate instanceof PGRefCursorResultSet own ? own.getRefCursor() : null;
  }
}
