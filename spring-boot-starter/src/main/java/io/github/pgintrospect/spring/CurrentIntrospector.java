package io.github.pgintrospect.spring;

import io.github.pgintrospect.Introspector;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.AopUtils;
import org.springframework.jdbc.UncategorizedSQLException;
import org.springframework.jdbc.datasource.DataSourceUtils;

/**
 * An {@link Introspector} that holds no connection.
 *
 * <p>A step such as {@code privileges()} or {@code onTable(...)} is only noted. The call that asks
 * the question takes the connection of the current transaction, or borrows one, and repeats the
 * steps on it. So any step may be kept in a field and shared between threads.
 */
final class CurrentIntrospector implements InvocationHandler {
  /** A type that can ask the server is bound to a connection, and so is a step. */
  private static final ClassValue<Boolean> STEP =
      new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
          return type.isInterface()
              && Stream.of(type.getMethods()).anyMatch(CurrentIntrospector::asks);
        }
      };

  private interface Steps {
    @Nullable Object repeatOn(Connection connection) throws Throwable;
  }

  private final DataSource source;
  private final Steps steps;

  private CurrentIntrospector(DataSource source, Steps steps) {
    this.source = source;
    this.steps = steps;
  }

  static Introspector of(DataSource source) {
    return proxy(Introspector.class, source, Introspector::of);
  }

  private static <T> T proxy(Class<T> type, DataSource source, Steps steps) {
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(), new Class<?>[] {type}, new CurrentIntrospector(source, steps)));
  }

  private static boolean asks(Method method) {
    return List.of(method.getExceptionTypes()).contains(SQLException.class);
  }

  @Override
  @SuppressWarnings("ReferenceEquality")
  public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] arguments)
      throws Throwable {
    Object[] given = Objects.requireNonNullElse(arguments, new Object[0]);
    if (method.getDeclaringClass() == Object.class) {
      return switch (method.getName()) {
        case "equals" -> proxy == given[0];
        case "hashCode" -> hashCode();
        default -> "pgintrospect on the current transaction";
      };
    }
    Steps longer =
        connection ->
            AopUtils.invokeJoinpointUsingReflection(steps.repeatOn(connection), method, given);
    if (STEP.get(method.getReturnType())) {
      return proxy(method.getReturnType(), source, longer);
    }
    Connection connection = null;
    try {
      connection = DataSourceUtils.doGetConnection(source);
      return longer.repeatOn(connection);
    } catch (SQLException e) {
      throw asks(method) ? e : new UncategorizedSQLException(method.getName(), null, e);
    } finally {
      DataSourceUtils.releaseConnection(connection, source);
    }
  }
}
