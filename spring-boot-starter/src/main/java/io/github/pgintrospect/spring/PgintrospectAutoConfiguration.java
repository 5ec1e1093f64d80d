package io.github.pgintrospect.spring;

import io.github.pgintrospect.Introspector;
import javax.sql.DataSource;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.boot.autoconfigure.condition.ConditionalOnSingleCandidate;
import org.springframework.boot.sql.init.dependency.DependsOnDatabaseInitialization;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;

/**
 * Wraps the application's PostgreSQL data sources. For the only or primary one it adds an {@link
 * Introspector} that follows the current transaction, a start-up check and Micrometer gauges.
 */
@AutoConfiguration(
    afterName = {
      "org.springframework.boot.autoconfigure.jdbc.DataSourceAutoConfiguration",
      "org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration"
    })
@ConditionalOnClass(name = "org.springframework.jdbc.datasource.DataSourceUtils")
@ConditionalOnProperty(name = "pgintrospect.enabled", matchIfMissing = true)
@Import(WrappingAutoConfiguration.class)
public final class PgintrospectAutoConfiguration {
  PgintrospectAutoConfiguration() {}

  @Bean
  @ConditionalOnMissingBean
  @ConditionalOnSingleCandidate(DataSource.class)
  Introspector pgintrospectIntrospector(DataSource source) {
    return CurrentIntrospector.of(source);
  }

  @Bean
  @DependsOnDatabaseInitialization
  StartupCheck pgintrospectStartupCheck(
      ObjectProvider<Introspector> introspector, PgintrospectProperties properties) {
    return new StartupCheck(introspector, properties.startup().statements());
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "io.micrometer.core.instrument.MeterRegistry")
  @ConditionalOnProperty(name = "pgintrospect.metrics.enabled", matchIfMissing = true)
  static class Metrics {
    @Bean
    @ConditionalOnSingleCandidate(DataSource.class)
    Gauges pgintrospectGauges(DataSource source, PgintrospectProperties properties) {
      return new Gauges(source, properties.metrics());
    }
  }
}
