package io.github.pgintrospect.spring;

import com.zaxxer.hikari.HikariDataSource;
import io.github.pgintrospect.driver.IntrospectingDataSource;
import io.github.pgintrospect.driver.IntrospectingDriver;
import io.github.pgintrospect.driver.IntrospectingPGSimpleDataSource;
import io.github.pgintrospect.driver.PlainUrlDriver;
import java.util.List;
import java.util.Objects;
import java.util.Properties;
import javax.sql.DataSource;
import org.postgresql.ds.PGSimpleDataSource;

/** Puts the driver beneath a HikariCP pool, where the cache sees a connection's whole life. */
final class HikariPools {
  private HikariPools() {}

  /**
   * Says whether it could, which it cannot once the pool has started. An {@code introspect.}
   * property that the pool or its URL already has stays as it is.
   */
  static boolean wrapBeneath(DataSource source, Properties settings) {
    if (!(source instanceof HikariDataSource pool) || pool.getHikariPoolMXBean() != null) {
      return false;
    }
    DataSource inner = pool.getDataSource();
    if (inner != null) {
      if (inner instanceof PGSimpleDataSource) {
        pool.setDataSource(new IntrospectingDataSource(inner, settings));
      }
      return pool.getDataSource() instanceof IntrospectingDataSource;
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
    String url = Objects.requireNonNullElse(pool.getJdbcUrl(), "");
    String driver = Objects.requireNonNullElse(pool.getDriverClassName(), "org.postgresql.Driver");
    boolean known = driver.matches("org\\.postgresql\\.Driver|io\\.github\\.pgintrospect\\..*");
    if (known && url.startsWith("jdbc:postgresql:")) {
      pool.setDriverClassName(PlainUrlDriver.class.getName());
    } else if (known && url.startsWith("jdbc:pgintrospect:")) {
      pool.setDriverClassName(IntrospectingDriver.class.getName());
    } else {
      return false;
    }
    settings.forEach(given::putIfAbsent);
    return true;
  }
}
