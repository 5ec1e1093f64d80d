package io.github.pgintrospect.spring;

import io.github.pgintrospect.driver.IntrospectingDataSource;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.RawTargetAccess;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.aop.support.AopUtils;
import org.springframework.core.InfrastructureProxy;
import org.springframework.jdbc.datasource.AbstractDataSource;
import org.springframework.jdbc.datasource.SmartDataSource;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Stands in for a data source that the driver cannot get beneath, and wraps what it hands out.
 *
 * <p>It is of the data source's class, and Spring's transactions take the two for one. Its
 * connections have the interfaces of the data source's own. A method that takes a connection, such
 * as {@code evictConnection} or {@code shouldClose}, gets the data source's own back.
 */
final class DataSourceProxy implements MethodInterceptor {
  /** Without the second, Spring AOP would return the proxy in place of its target. */
  public interface Transparent extends InfrastructureProxy, RawTargetAccess {
    @Override
    Object getWrappedObject();
  }

  private final DataSource source;
  private final Properties settings;

  /** The data source's own connection, by the one that the application has. */
  private final Map<Connection, Connection> originals =
      Collections.synchronizedMap(new WeakHashMap<>());

  /** What a data source handed out last, if it is of the kind that may hand it out again. */
  private @Nullable Connection last;

  private DataSourceProxy(DataSource source, Properties settings) {
    this.source = source;
    this.settings = settings;
  }

  /** A final method would run on the subclass, whose fields are empty. */
  static boolean canStandFor(DataSource source) {
    Class<?> type = source.getClass();
    return Proxy.isProxyClass(type)
        || AopUtils.isCglibProxy(source)
        || (!Modifier.isFinal(type.getModifiers())
            && Stream.of(type.getMethods())
                .filter(method -> method.getDeclaringClass() != Object.class)
                .map(Method::getModifiers)
                .noneMatch(each -> Modifier.isFinal(each) && !Modifier.isStatic(each)));
  }

  static DataSource of(DataSource source, Properties settings) {
    ProxyFactory factory = new ProxyFactory(source);
    factory.setProxyTargetClass(!Proxy.isProxyClass(source.getClass()));
    factory.addInterface(Transparent.class);
    factory.addAdvice(new DataSourceProxy(source, settings));
    return (DataSource) factory.getProxy(source.getClass().getClassLoader());
  }

  @Override
  public @Nullable Object invoke(MethodInvocation call) throws Throwable {
    Method method = call.getMethod();
    Object[] arguments = call.getArguments();
    for (int i = 0; i < arguments.length; i++) {
      if (arguments[i] instanceof Connection connection) {
        arguments[i] = originals.getOrDefault(connection, connection);
      }
    }
    if (method.getDeclaringClass() == Transparent.class) {
      return source instanceof InfrastructureProxy inner ? inner.getWrappedObject() : source;
    } else if (method.getReturnType() == Connection.class) {
      Loan loan = new Loan(method, arguments);
      Connection wrapped = new IntrospectingDataSource(loan, settings).getConnection();
      Connection own = Objects.requireNonNull(loan.first);
      return source instanceof SmartDataSource ? again(own, wrapped) : present(own, wrapped);
    }
    return call.proceed();
  }

  /** The same connection of the data source is the same connection for the application. */
  @SuppressWarnings("ReferenceEquality")
  private synchronized Connection again(Connection own, Connection wrapped) {
    if (last == null || originals.get(last) != own) {
      last = present(own, wrapped);
    } else if (Proxy.isProxyClass(last.getClass())
        && Proxy.getInvocationHandler(last) instanceof Both both) {
      // The earlier wrapper may have been closed, which the data source ignores.
      both.wrapped = wrapped;
    }
    return last;
  }

  @SuppressWarnings("ReferenceEquality") // Tomcat's equals throws for a connection of another kind
  private Connection present(Connection own, Connection wrapped) {
    if (own == wrapped) {
      return own;
    }
    ClassLoader loader = source.getClass().getClassLoader();
    Set<Class<?>> types = new LinkedHashSet<>(ClassUtils.getAllInterfacesAsSet(own));
    types.removeIf(type -> type.isInstance(wrapped) || !Modifier.isPublic(type.getModifiers()));
    Connection shown = wrapped;
    if (!types.isEmpty()) {
      types.addAll(ClassUtils.getAllInterfacesAsSet(wrapped));
      types.add(Connection.class);
      types.removeIf(type -> !ClassUtils.isVisible(type, loader));
      shown =
          (Connection)
              Proxy.newProxyInstance(
                  loader, ClassUtils.toClassArray(types), new Both(own, wrapped));
    }
    originals.put(shown, own);
    return shown;
  }

  /** One call of the application's, which the driver repeats if it needs a second connection. */
  private final class Loan extends AbstractDataSource {
    private final Method method;
    private final Object[] arguments;
    private @Nullable Connection first;

    Loan(Method method, Object[] arguments) {
      this.method = method;
      this.arguments = arguments;
    }

    @Override
    public Connection getConnection() throws SQLException {
      try {
        Connection own =
            (Connection) AopUtils.invokeJoinpointUsingReflection(source, method, arguments);
        first = first == null ? own : first;
        return Objects.requireNonNull(own);
      } catch (SQLException e) {
        throw e;
      } catch (Throwable e) {
        ReflectionUtils.rethrowRuntimeException(e);
        throw new AssertionError(e);
      }
    }

    @Override
    public Connection getConnection(String user, String password) throws SQLException {
      return getConnection();
    }
  }

  /** Sends JDBC's calls to the wrapper, and those of the data source's own interfaces past it. */
  private static final class Both implements InvocationHandler {
    private final Connection own;
    private volatile Connection wrapped;

    Both(Connection own, Connection wrapped) {
      this.own = own;
      this.wrapped = wrapped;
    }

    @Override
    @SuppressWarnings("ReferenceEquality")
    public @Nullable Object invoke(Object proxy, Method method, Object @Nullable [] arguments)
        throws Throwable {
      Object[] given = Objects.requireNonNullElse(arguments, new Object[0]);
      if (method.getDeclaringClass() == Object.class && !method.getName().equals("toString")) {
        return method.getName().equals("equals") ? proxy == given[0] : (Object) hashCode();
      }
      Connection current = wrapped;
      // An interface of the pool's may declare close() too.
      Method ours =
          method.getDeclaringClass().isInstance(current)
              ? method
              : ReflectionUtils.findMethod(
                  Connection.class, method.getName(), method.getParameterTypes());
      Object result =
          AopUtils.invokeJoinpointUsingReflection(
              ours == null ? own : current, ours == null ? method : ours, given);
      return result == current ? proxy : result;
    }
  }
}
