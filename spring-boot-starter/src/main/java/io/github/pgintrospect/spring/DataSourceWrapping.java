package io.github.pgintrospect.spring;

import io.github.pgintrospect.driver.IntrospectingDataSource;
import io.github.pgintrospect.driver.IntrospectingPGSimpleDataSource;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.scope.ScopedObject;
import org.springframework.beans.BeanWrapper;
import org.springframework.beans.BeanWrapperImpl;
import org.springframework.beans.BeansException;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.Ordered;
import org.springframework.jdbc.datasource.DelegatingDataSource;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabase;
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

  /** What stands for each data source. The target of one bean is often a bean too. */
  private final Map<DataSource, DataSource> done =
      Collections.synchronizedMap(new IdentityHashMap<>());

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
    DataSource known = done.putIfAbsent(source, source);
    if (known != null) {
      return known;
    }
    DataSource wrapped = wrapOnce(source, name);
    done.put(source, wrapped);
    done.put(wrapped, wrapped);
    return wrapped;
  }

  private DataSource wrapOnce(DataSource source, String name) {
    if (source instanceof IntrospectingDataSource || source instanceof EmbeddedDatabase) {
      return source;
    } else if (source instanceof DelegatingDataSource delegating) {
      DataSource target = delegating.getTargetDataSource();
      if (target != null) {
        delegating.setTargetDataSource(wrap(target, name));
      }
      wrapField(source, "readOnlyDataSource", name);
    } else if (source instanceof AbstractRoutingDataSource) {
      wrapRoutes(source, name);
    } else if (!(HIKARI
        && HikariPools.wrapBeneath(source, settings.get(), inner -> wrap(inner, name)))) {
      String url = url(source);
      return Pools.wrapBeneath(source, url, settings.get())
          ? source
          : wrapAround(source, url, name);
    }
    return source;
  }

  /** Its setters would take the place of a map that the application may go on adding to. */
  @SuppressWarnings("unchecked")
  private void wrapRoutes(DataSource routing, String name) {
    if (field(routing, "resolvedDataSources") instanceof Map<?, ?> routes) {
      ((Map<Object, DataSource>) routes).replaceAll((key, target) -> wrap(target, name));
      wrapField(routing, "resolvedDefaultDataSource", name);
    } else {
      leave(name, "it does not show its targets");
    }
  }

  private void wrapField(DataSource owner, String field, String name) {
    if (field(owner, field) instanceof DataSource target) {
      new DirectFieldAccessor(owner).setPropertyValue(field, wrap(target, name));
    }
  }

  private static @Nullable Object field(DataSource owner, String field) {
    DirectFieldAccessor fields = new DirectFieldAccessor(owner);
    return fields.isReadableProperty(field) ? fields.getPropertyValue(field) : null;
  }

  private DataSource wrapAround(DataSource source, String url, String name) {
    if (source instanceof IntrospectingPGSimpleDataSource) {
      LOG.info("Data source " + name + " has its own pgintrospect settings");
    } else if (url.startsWith("jdbc:postgresql:")) {
      if (DataSourceProxy.canStandFor(source)) {
        return DataSourceProxy.of(source, settings.get());
      }
      leave(name, "its class or one of its methods is final");
    } else if (url.startsWith("jdbc:pgintrospect:")) {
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
      try {
        if (bean.getPropertyValue(property) instanceof String url) {
          return url;
        }
      } catch (BeansException e) {
        // It has no such getter, or one that refuses.
      }
    }
    return "";
  }
}
