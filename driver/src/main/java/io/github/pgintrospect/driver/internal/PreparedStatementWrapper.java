package io.github.pgintrospect.driver.internal;

import io.github.pgintrospect.internal.cache.Effect;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;

/** Scans its text once, and reports the effect at each execution. */
public abstract class PreparedStatementWrapper extends StatementWrapper
    implements PreparedStatement {
  @Forward final PreparedStatement prepared;
  private final Effect effect;

  PreparedStatementWrapper(ConnectionWrapper connection, PreparedStatement prepared, Effect effect)
      throws SQLException {
    super(connection, prepared);
    this.prepared = prepared;
    this.effect = effect;
  }

  @Override
  final Effect effect() {
    return effect;
  }

  @Override
  public ResultSet executeQuery() throws SQLException {
    return remember(call(effect, prepared::executeQuery));
  }

  @Override
  public boolean execute() throws SQLException {
    return call(effect, prepared::execute);
  }

  @Override
  public int executeUpdate() throws SQLException {
    return call(effect, prepared::executeUpdate);
  }

  @Override
  public long executeLargeUpdate() throws SQLException {
    return call(effect, prepared::executeLargeUpdate);
  }
}
