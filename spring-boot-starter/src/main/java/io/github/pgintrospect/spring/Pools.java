package io.github.pgintrospect.spring;

import io.github.pgintrospect.driver.IntrospectingDriver;
import io.github.pgintrospect.driver.PlainUrlDriver;
import java.util.Objects;
import java.util.Properties;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeanWrapper;
import org.springframework.beans.BeanWrapperImpl;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.beans.PropertyAccessor;

/**
 * Puts the driver beneath a pool by naming it as the pool's driver class. The pool and its
 * connections then stay the objects that they were. None of these pools is a dependency.
 */
final class Pools {
  private Pools() {}

  /** Our driver for a URL, or null if the URL or the driver that is named is not pgjdbc's. */
  static @Nullable String driverFor(String url, @Nullable Object named) {
    if (named instanceof String name
        && !name.matches("org\\.postgresql\\.Driver|io\\.github\\.pgintrospect\\..*")) {
      return null;
    } else if (url.startsWith("jdbc:postgresql:")) {
      return PlainUrlDriver.class.getName();
    }
    return url.startsWith("jdbc:pgintrospect:") ? IntrospectingDriver.class.getName() : null;
  }

  /**
   * Says whether it could. A pool that has started ignores the change, except for c3p0, which
   * starts anew. Tomcat's pool and DBCP show only in a field whether they have.
   */
  static boolean wrapBeneath(DataSource pool, String url, Properties settings) {
    BeanWrapper bean = new BeanWrapperImpl(pool);
    PropertyAccessor fields = new DirectFieldAccessor(pool);
    if (isA(pool, "org.apache.tomcat.jdbc.pool.DataSourceProxy")) {
      return isUnset(fields, "pool")
          && isUnset(bean, "dataSource")
          && replaceDriver(bean, "driverClassName", url)
          && add(bean, "dbProperties", settings);
    } else if (isA(pool, "org.apache.commons.dbcp2.BasicDataSource")) {
      return isUnset(fields, "dataSource")
          && isUnset(bean, "driver")
          && fields.isWritableProperty("connectionProperties")
          && replaceDriver(bean, "driverClassName", url)
          && add(fields, "connectionProperties", settings);
    } else if (isA(pool, "com.mchange.v2.c3p0.AbstractComboPooledDataSource")
        && replaceDriver(bean, "driverClass", url)) {
      bean.setPropertyValue("forceUseNamedDriverClass", true);
      return add(bean, "properties", settings);
    } else if (isA(pool, "oracle.ucp.jdbc.PoolDataSourceImpl")) {
      return isUnset(bean, "statistics")
          && replaceDriver(bean, "connectionFactoryClassName", url)
          && add(bean, "connectionProperties", settings);
    }
    return false;
  }

  private static boolean isA(DataSource pool, String name) {
    Class<?> type = pool.getClass();
    while (type != null && !type.getName().equals(name)) {
      type = type.getSuperclass();
    }
    return type != null;
  }

  private static boolean isUnset(PropertyAccessor pool, String name) {
    return pool.isReadableProperty(name) && pool.getPropertyValue(name) == null;
  }

  private static boolean replaceDriver(BeanWrapper pool, String property, String url) {
    String driver = driverFor(url, pool.getPropertyValue(property));
    if (driver != null) {
      pool.setPropertyValue(property, driver);
    }
    return driver != null;
  }

  /** A setting that the pool already has stays as it is. */
  private static boolean add(PropertyAccessor pool, String property, Properties settings) {
    Properties given =
        (Properties)
            Objects.requireNonNullElseGet(pool.getPropertyValue(property), Properties::new);
    // c3p0 takes no notice of a change to the object that it has.
    Properties all = (Properties) given.clone();
    settings.forEach(all::putIfAbsent);
    pool.setPropertyValue(property, all);
    return true;
  }
}
