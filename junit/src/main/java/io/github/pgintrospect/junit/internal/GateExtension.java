package io.github.pgintrospect.junit.internal;

import io.github.pgintrospect.junit.LeastPrivilege;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.DynamicTestInvocationContext;
import org.junit.jupiter.api.extension.ExtensionConfigurationException;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ExtensionContext.Namespace;
import org.junit.jupiter.api.extension.InvocationInterceptor;
import org.junit.jupiter.api.extension.TestInstanceFactoryContext;
import org.junit.jupiter.api.extension.TestInstancePreConstructCallback;
import org.junit.platform.commons.support.AnnotationSupport;

/**
 * Opens a {@link Scope} for each class and test. JUnit's store closes it, which comes after the
 * callbacks of all other extensions. So a commit or a shutdown in one of those is still judged.
 */
public final class GateExtension
    implements BeforeAllCallback,
        TestInstancePreConstructCallback,
        BeforeEachCallback,
        InvocationInterceptor {
  private static final Namespace NAMESPACE = Namespace.create(GateExtension.class);

  /** Before 5.13, JUnit closes only what has this interface of its own. */
  @SuppressWarnings("deprecation")
  interface Closed extends ExtensionContext.Store.CloseableResource, AutoCloseable {
    @Override
    void close() throws IOException;
  }

  @Override
  public void beforeAll(ExtensionContext context) throws IOException {
    enter(context, false);
  }

  /** Spring starts the application while it prepares an instance, perhaps on another thread. */
  @Override
  public void preConstructTestInstance(TestInstanceFactoryContext factory, ExtensionContext context)
      throws IOException {
    enter(context, context.getTestMethod().isPresent());
  }

  @Override
  public void beforeEach(ExtensionContext context) throws IOException {
    enter(context, true);
  }

  @Override
  public void interceptDynamicTest(
      Invocation<Void> invocation, DynamicTestInvocationContext test, ExtensionContext context)
      throws Throwable {
    Scope factory = scope(context);
    try (Scope scope = factory == null ? null : factory.inner(context)) {
      invocation.proceed();
    }
  }

  private static void enter(ExtensionContext context, boolean test) throws IOException {
    LeastPrivilege settings = settings(context).orElse(null);
    if (settings == null) {
      return;
    }
    ExtensionContext.Store store = context.getStore(NAMESPACE);
    // Tests that run in parallel prepare their instances in the context of their class.
    synchronized (NAMESPACE) {
      Scope scope = store.get(context.getUniqueId(), Scope.class);
      if (scope == null) {
        Scope outer = context.getParent().map(GateExtension::scope).orElse(null);
        scope = new Scope(gate(context, settings), settings, context, outer, test);
        store.put(context.getUniqueId(), scope);
      }
      GateListener.enter(scope);
    }
  }

  private static @Nullable Scope scope(ExtensionContext context) {
    Scope scope = context.getStore(NAMESPACE).get(context.getUniqueId(), Scope.class);
    return scope != null ? scope : context.getParent().map(GateExtension::scope).orElse(null);
  }

  private static Optional<LeastPrivilege> settings(ExtensionContext context) {
    return AnnotationSupport.findAnnotation(context.getElement(), LeastPrivilege.class)
        .or(() -> context.getParent().flatMap(GateExtension::settings));
  }

  private static Gate gate(ExtensionContext context, LeastPrivilege settings) throws IOException {
    if (settings.role().isEmpty()
        || settings.role().equals("public")
        || settings.policy().isBlank()) {
      throw new ExtensionConfigurationException(
          "@LeastPrivilege takes a role other than public, and a policy file");
    }
    Path file = PolicyFile.locate(settings.policy());
    List<Object> key = List.of(settings.role(), file.toAbsolutePath().normalize());
    ExtensionContext.Store store = context.getRoot().getStore(NAMESPACE);
    Gate gate = store.get(key, Gate.class);
    if (gate == null) {
      gate = new Gate(settings.role(), new PolicyFile(file), updates(context));
      store.put(key, gate);
    }
    return gate;
  }

  private static boolean updates(ExtensionContext context) {
    String value = context.getConfigurationParameter(Gate.UPDATE).orElse("false").strip();
    if (!value.matches("(?i)true|false")) {
      throw new ExtensionConfigurationException(
          Gate.UPDATE + " takes true or false, not \"" + value + "\"");
    }
    return Boolean.parseBoolean(value);
  }
}
