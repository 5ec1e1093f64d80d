package io.github.pgintrospect.spring;

import io.github.pgintrospect.driver.IntrospectingDataSource;
import java.lang.reflect.Modifier;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.aopalliance.intercept.MethodInterceptor;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.aop.scope.ScopedObject;
import org.springframework.beans.BeanWrapper;
import org.springframework.beans.BeanWrapperImpl;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.Ordered;
import org.springframework.jdbc.datasource.DelegatingDataSource;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;
import org.springframework.util.ClassUtils;

/**
 * Puts the driver into each PostgreSQL data source. It looks at the finished bean and not at
 * properties, so it does not matter whether the URL came from those, from code or from the {@code
 * JdbcConnectionDetails} of Testcontainers. A bean keeps its class, and nothing here connects.
 */
final class DataSourceWrapping implements BeanPostProcessor, Ordered {
  private static final Log LOG = LogFactory.getLog(DataSourceWrapping.class);
  private static final boolean HIKARI =
      ClassUtils.isPresent(
          "com.zaxxer.hikari.HikariDataSource", DataSourceWrapping.class.getClassLoader());

  private final Supplier<Properties> settings;

  /** The target of one bean is often a bean too. */
  private final Set<DataSource> done =
      Collections.synchronizedSet(Collections.newSetFromMap(new IdentityHashMap<>()));

  DataSourceWrapping(Supplier<Properties> settings) {
    this.settings = settings;
  }

  /** First, before tracing or lazy connections hide the pool. */
  @Override
  public int getOrder() {
    return HIGHEST_PRECEDENCE;
  }

  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    return bean instanceof DataSource source && !(bean instanceof ScopedObject)
        ? wrap(source, name)
        : bean;
  }

  private DataSource wrap(DataSource source, String name) {
    if (source instanceof IntrospectingDataSource || !done.add(source)) {
      return source;
    }
    if (source instanceof DelegatingDataSource delegating) {
      DataSource target = delegating.getTargetDataSource();
      if (target != null) {
        delegating.setTargetDataSource(wrap(target, name));
      }
    } else if (source instanceof AbstractRoutingDataSource routing) {
      for (DataSource target : routing.getResolvedDataSources().values()) {
        if (!wrap(target, name).equals(target)) {
          leave(name, "a target that is no bean cannot be replaced");
        }
      }
    } else if (!(HIKARI && HikariPools.wrapBeneath(source, settings.get()))) {
      return wrapAround(source, name);
    }
    return source;
  }

  private DataSource wrapAround(DataSource source, String name) {
    String url = url(source);
    if (url.startsWith("jdbc:postgresql:")) {
      DataSource proxy = proxy(source, new IntrospectingDataSource(source, settings.get()));
      done.add(proxy);
      return proxy;
    }
    if (url.startsWith("jdbc:pgintrospect:")) {
      LOG.info("Data source " + name + " takes its pgintrospect settings from its URL alone");
    } else if (url.isEmpty()) {
      leave(name, "it does not show its URL");
    } else if (url.contains(":postg")) {
      leave(name, "its URL is for another driver than pgjdbc");
    }
    return source;
  }

  private static void leave(String name, String reason) {
    LOG.warn(
        "pgintrospect leaves data source %s alone: %s. If it is PostgreSQL's, wrap it in an IntrospectingDataSource."
            .formatted(name, reason));
  }

  private static String url(DataSource source) {
    BeanWrapper bean = new BeanWrapperImpl(source);
    for (String property : List.of("jdbcUrl", "url", "URL")) {
      if (bean.isReadableProperty(property)
          && bean.getPropertyValue(property) instanceof String url) {
        return url;
      }
    }
    return "";
  }

  /** A subclass, since the application may inject its pool by class. */
  private static DataSource proxy(DataSource source, DataSource wrapped) {
    ProxyFactory factory = new ProxyFactory(source);
    factory.setProxyTargetClass(!Modifier.isFinal(source.getClass().getModifiers()));
    factory.addAdvice(
        (MethodInterceptor)
            call -> {
              Object[] login = call.getArguments();
              if (!call.getMethod().getName().equals("getConnection")) {
                return call.proceed();
              }
              return switch (login.length) {
                case 0 -> wrapped.getConnection();
                case 2 -> wrapped.getConnection((String) login[0], (String) login[1]);
                default -> call.proceed();
              };
            });
    return (DataSource) factory.getProxy(source.getClass().getClassLoader());
  }
}
