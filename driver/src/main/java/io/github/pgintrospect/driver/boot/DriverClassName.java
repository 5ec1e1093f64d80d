package io.github.pgintrospect.driver.boot;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;

/**
 * Names the driver for a {@code jdbc:pgintrospect:} URL, whose prefix Boot does not know. Unlike
 * {@code EnvironmentPostProcessor}, this interface is the same in Boot 3 and 4.
 */
public final class DriverClassName
    implements ApplicationContextInitializer<ConfigurableApplicationContext> {
  private static final String PGJDBC = "org.postgresql.Driver";
  private static final String OWN = "io.github.pgintrospect.driver.IntrospectingDriver";

  @Override
  public void initialize(ConfigurableApplicationContext context) {
    // By then @PropertySource and a test's dynamic properties have added theirs.
    context.addBeanFactoryPostProcessor(beans -> addTo(context.getEnvironment()));
  }

  private static void addTo(ConfigurableEnvironment environment) {
    Map<String, Object> names = new HashMap<>();
    for (String user : List.of("spring.datasource", "spring.flyway", "spring.liquibase")) {
      String key = user + ".driver-class-name";
      try {
        // pgjdbc's name is left over from the plain URL, and could only fail.
        if (environment.getProperty(user + ".url", "").startsWith("jdbc:pgintrospect:")
            && List.of("", PGJDBC).contains(environment.getProperty(key, ""))) {
          names.put(key, OWN);
        }
      } catch (IllegalArgumentException unresolvedPlaceholder) {
        // Boot reports it, if it has a use for this property.
      }
    }
    if (!names.isEmpty()) {
      environment.getPropertySources().addFirst(new MapPropertySource("pgintrospect", names));
    }
  }
}
