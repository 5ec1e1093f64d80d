package example.boot;

import io.github.pgintrospect.Introspector;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.function.Consumer;
import javax.sql.DataSource;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.support.GenericApplicationContext;

/** An application with nothing but Boot's auto-configuration. */
@Configuration(proxyBeanMethods = false)
@EnableAutoConfiguration
class Application {
  static ConfigurableApplicationContext start(String... properties) {
    return start(context -> {}, properties);
  }

  static ConfigurableApplicationContext start(
      Consumer<GenericApplicationContext> beans, String... properties) {
    return new SpringApplicationBuilder(Application.class)
        .properties(
            "spring.main.banner-mode=off",
            "spring.datasource.username=postgres",
            "spring.datasource.hikari.maximum-pool-size=2")
        .properties(properties)
        .initializers(context -> beans.accept((GenericApplicationContext) context))
        .run();
  }

  /** Returns how many of two equal metadata calls the cache answered. */
  static long metadataHits(DataSource source) throws SQLException {
    try (Connection connection = source.getConnection()) {
      Introspector pg = Introspector.of(connection);
      pg.invalidate();
      long before = pg.cacheStatistics().hits();
      connection.getMetaData().getSchemas().close();
      connection.getMetaData().getSchemas().close();
      return pg.cacheStatistics().hits() - before;
    }
  }
}
