package io.github.pgintrospect.driver.internal;

import io.github.pgintrospect.internal.sql.Effect;
import java.sql.CallableStatement;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** Wraps the ref cursors that a call returns. */
public abstract class CallableStatementWrapper extends PreparedStatementWrapper
    implements CallableStatement {
  @Forward final CallableStatement callable;

  CallableStatementWrapper(ConnectionWrapper connection, CallableStatement callable, Effect effect)
      throws SQLException {
    super(connection, callable, effect);
    this.callable = callable;
  }

  final @Nullable Object wrap(@Nullable Object value) {
    return connection.adoptCursor(value);
  }
}
