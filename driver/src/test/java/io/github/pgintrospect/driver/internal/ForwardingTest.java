package io.github.pgintrospect.driver.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.pgintrospect.internal.cache.ConnectionCache;
import io.github.pgintrospect.internal.sql.Effect;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import java.lang.reflect.Array;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.CallableStatement;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.BaseStatement;
import org.postgresql.core.CachedQuery;

/** Every method reaches its own counterpart in the delegate, which here only takes notes. */
@PostgresTest
class ForwardingTest {
  private static final List<Class<?>> WRAPPED =
      List.of(BaseConnection.class, Statement.class, ResultSet.class, DatabaseMetaData.class);

  private record Call(String method, List<Class<?>> types, List<Object> arguments) {
    Call(Method method, Object[] arguments) {
      this(
          method.getName(),
          List.of(method.getParameterTypes()),
          arguments == null ? List.of() : Arrays.asList(arguments));
    }
  }

  private final List<Call> calls = new ArrayList<>();
  private Object returned;
  private RuntimeException failure;
  private BaseConnection real;

  @Test
  void everyMethodPassesArgumentsResultAndFailure(Database db) throws Exception {
    real = db.connect().unwrap(BaseConnection.class);
    ConnectionCache cache = Settings.ofOwn(new Properties()).newCache(real);
    BaseConnection delegate = recorder(BaseConnection.class);
    ConnectionWrapper connection =
        Generated.connection(
            delegate,
            delegate,
            cache,
            new ConnectionWrapper.Options(null, false, true, null, null));
    Map<Class<?>, Object> wrappers =
        Map.of(
            BaseConnection.class, connection,
            BaseStatement.class, Generated.statement(connection, recorder(Statement.class)),
            PreparedStatement.class,
                Generated.prepared(connection, recorder(PreparedStatement.class), Effect.NONE),
            CallableStatement.class,
                Generated.callable(connection, recorder(CallableStatement.class), Effect.NONE),
            ResultSet.class, Generated.result(connection, null, recorder(ResultSet.class)),
            DatabaseMetaData.class,
                Generated.metaData(connection, recorder(DatabaseMetaData.class)));
    int defaults = 0;
    for (var entry : wrappers.entrySet()) {
      for (Method method : entry.getKey().getMethods()) {
        check(entry.getValue(), method);
        defaults += method.isDefault() ? 1 : 0;
      }
    }
    assertThat(defaults).isGreaterThan(40);
  }

  private void check(Object wrapper, Method method) throws Exception {
    Object[] arguments = new Object[method.getParameterCount()];
    for (int i = 0; i < arguments.length; i++) {
      arguments[i] = sample(method.getParameterTypes()[i], i + 1);
    }
    calls.clear();
    failure = null;
    Object result = method.invoke(wrapper, arguments);
    assertThat(calls).as("%s", method).containsExactly(new Call(method, arguments));
    Class<?> type = method.getReturnType();
    if (WRAPPED.stream().anyMatch(w -> w.isAssignableFrom(type) || w.isInstance(result))) {
      assertThat(result).as("%s", method).isInstanceOf(JdbcWrapper.class);
    } else {
      assertThat(result == returned || result.equals(returned)).as("%s", method).isTrue();
    }
    failure = new IllegalStateException();
    assertThatThrownBy(() -> method.invoke(wrapper, arguments)).cause().isSameAs(failure);
  }

  private <T> T recorder(Class<T> type) {
    Class<?>[] types =
        Statement.class.isAssignableFrom(type) && type != BaseStatement.class
            ? new Class<?>[] {type, BaseStatement.class}
            : new Class<?>[] {type};
    return type.cast(
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            types,
            (proxy, method, arguments) -> {
              if (method.getName().equals("equals")) {
                return proxy == arguments[0];
              } else if (method.getName().equals("unwrap") && arguments[0] == BaseStatement.class) {
                return proxy;
              }
              calls.add(new Call(method, arguments));
              if (failure != null) {
                throw failure;
              }
              returned = sample(method.getReturnType(), 9);
              return returned;
            }));
  }

  /** A value that differs by position, wherever the type allows. */
  private Object sample(Class<?> type, int n) throws SQLException {
    if (type.isPrimitive()) {
      return switch (type.getName()) {
        case "void" -> null;
        case "boolean" -> n % 2 == 1;
        default -> {
          Object widened = Array.newInstance(type, 1);
          Array.setByte(widened, 0, (byte) n);
          yield Array.get(widened, 0);
        }
      };
    } else if (type.isInterface()) {
      return recorder(type);
    } else if (type.isArray()) {
      return Array.newInstance(type.getComponentType(), n);
    } else if (type == CachedQuery.class) {
      return real.createQuery("SELECT", false, false);
    }
    return Stream.of("text " + n, String.class).filter(type::isInstance).findFirst().orElse(null);
  }
}
