package io.github.pgintrospect.driver.internal;

import io.github.pgintrospect.internal.sql.Effect;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.sql.SQLException;
import org.postgresql.copy.CopyIn;
import org.postgresql.copy.CopyManager;
import org.postgresql.copy.CopyOperation;
import org.postgresql.copy.CopyOut;

/**
 * Reports a COPY into a catalog, or of a query that changes a setting. Any other COPY is pgjdbc's
 * own operation. The methods that take streams call these two.
 */
final class CopyApi extends CopyManager {
  private final ConnectionWrapper connection;

  CopyApi(ConnectionWrapper connection) throws SQLException {
    super(connection.pgjdbc);
    this.connection = connection;
  }

  @Override
  public CopyIn copyIn(String sql) throws SQLException {
    return start(CopyIn.class, sql, () -> super.copyIn(sql));
  }

  @Override
  public CopyOut copyOut(String sql) throws SQLException {
    return start(CopyOut.class, sql, () -> super.copyOut(sql));
  }

  private <T extends CopyOperation> T start(
      Class<T> type, String sql, ConnectionWrapper.Call<T> start) throws SQLException {
    // A COPY does its work after it has started, so its effect is reported again at its end.
    Effect effect = Effect.of(sql).uncertain();
    T copy =
        connection.call(
            effect,
            null,
            sql,
            () -> {
              T started = start.run();
              connection.cache.beganCopy();
              return started;
            });
    if (copy == null || (effect.equals(Effect.NONE) && connection.options.recorder() == null)) {
      return copy;
    }
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) -> {
              boolean wasActive = copy.isActive();
              try {
                return method.invoke(copy, arguments);
              } catch (InvocationTargetException e) {
                throw e.getCause();
              } finally {
                if (wasActive && !copy.isActive()) {
                  connection.run(effect, () -> {});
                }
              }
            }));
  }
}
