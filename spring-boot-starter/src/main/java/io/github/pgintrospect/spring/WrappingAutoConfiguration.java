package io.github.pgintrospect.spring;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.annotation.Bean;

/**
 * The part of the starter that test slices such as {@code @JdbcTest} get too. They get no start-up
 * check and no gauges, since a slice may have put another kind of database in PostgreSQL's place.
 */
@AutoConfiguration
@ConditionalOnClass(name = "org.springframework.jdbc.datasource.DataSourceUtils")
@ConditionalOnProperty(name = "pgintrospect.enabled", matchIfMissing = true)
@EnableConfigurationProperties(PgintrospectProperties.class)
final class WrappingAutoConfiguration {
  @Bean
  static DataSourceWrapping pgintrospectDataSourceWrapping(
      ObjectProvider<PgintrospectProperties> properties) {
    return new DataSourceWrapping(() -> properties.getObject().forDriver());
  }
}
