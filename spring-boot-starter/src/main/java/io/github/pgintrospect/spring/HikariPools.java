package io.github.pgintrospect.spring;

import com.zaxxer.hikari.HikariDataSource;
import io.github.pgintrospect.driver.IntrospectingPGSimpleDataSource;
import java.util.List;
import java.util.Objects;
import java.util.Properties;
import java.util.function.UnaryOperator;
import javax.sql.DataSource;
import org.postgresql.ds.PGSimpleDataSource;

/** Puts the driver beneath a HikariCP pool, where the cache sees a connection's whole life. */
final class HikariPools {
  private HikariPools() {}

  /**
   * Says whether it could, which it cannot once the pool has started. An {@code introspect.}
   * property that the pool or its URL already has stays as it is.
   *
   * @param wrap for a data source that the pool takes its connections from
   */
  static boolean wrapBeneath(
      DataSource source, Properties settings, UnaryOperator<DataSource> wrap) {
    if (!(source instanceof HikariDataSource pool) || pool.getHikariPoolMXBean() != null) {
      return false;
    }
    DataSource inner = pool.getDataSource();
    if (inner != null) {
      pool.setDataSource(wrap.apply(inner));
      return true;
    }
    Properties given = pool.getDataSourceProperties();
    String bean = pool.getDataSourceClassName();
    if (bean != null) {
      String own = IntrospectingPGSimpleDataSource.class.getName();
      if (!List.of(own, PGSimpleDataSource.class.getName()).contains(bean)) {
        return false;
      }
      pool.setDataSourceClassName(own);
      for (String name : settings.stringPropertyNames()) {
        if (!given.getProperty("url", "").contains(name + "=")) {
          given.putIfAbsent(name.substring(name.indexOf('.') + 1), settings.getProperty(name));
        }
      }
      return true;
    }
    String driver =
        Pools.driverFor(
            Objects.requireNonNullElse(pool.getJdbcUrl(), ""), pool.getDriverClassName());
    if (driver == null) {
      return false;
    }
    pool.setDriverClassName(driver);
    settings.forEach(given::putIfAbsent);
    return true;
  }
}
