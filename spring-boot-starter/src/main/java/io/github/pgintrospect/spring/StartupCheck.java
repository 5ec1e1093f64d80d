package io.github.pgintrospect.spring;

import io.github.pgintrospect.Introspector;
import java.sql.SQLException;
import java.util.List;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;

/** Stops the start, after migrations and before the first request, if a statement would fail. */
final class StartupCheck implements SmartInitializingSingleton {
  private static final String PROPERTY = "pgintrospect.startup.statements";

  private final ObjectProvider<Introspector> introspector;
  private final List<String> statements;

  StartupCheck(ObjectProvider<Introspector> introspector, List<String> statements) {
    this.introspector = introspector;
    this.statements = statements;
  }

  @Override
  public void afterSingletonsInstantiated() {
    if (statements.isEmpty()) {
      return;
    }
    Introspector pg = introspector.getIfUnique();
    if (pg == null) {
      throw new IllegalStateException(PROPERTY + " needs one data source, or a primary one");
    }
    try {
      pg.access().requireStatements(statements);
    } catch (SQLException e) {
      throw new IllegalStateException(PROPERTY + ": " + e.getMessage(), e);
    }
  }
}
