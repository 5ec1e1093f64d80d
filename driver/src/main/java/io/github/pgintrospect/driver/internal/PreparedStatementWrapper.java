package io.github.pgintrospect.driver.internal;

import io.github.pgintrospect.internal.sql.Effect;
import java.sql.ParameterMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.postgresql.jdbc.PreferQueryMode;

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
  public @Nullable ResultSetMetaData getMetaData() throws SQLException {
    return call(ofDescribing(), () -> Optional.ofNullable(prepared.getMetaData())).orElse(null);
  }

  @Override
  public ParameterMetaData getParameterMetaData() throws SQLException {
    return call(ofDescribing(), prepared::getParameterMetaData);
  }

  /** In simple mode pgjdbc cannot ask for a description, and runs the statement instead. */
  private Effect ofDescribing() {
    boolean runs =
        !effect.equals(Effect.NONE)
            && connection.pgjdbc.getPreferQueryMode() == PreferQueryMode.SIMPLE;
    return runs ? effect.uncertain() : Effect.NONE;
  }

  @Override
  public void addBatch() throws SQLException {
    prepared.addBatch();
    entries++;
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
