package io.github.pgintrospect.junit;

import io.github.pgintrospect.junit.internal.GateExtension;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.junit.jupiter.api.extension.ExtendWith;

/**
 * Fails a test in which the application needs more than a policy gives its role.
 *
 * <pre>
 * &#64;LeastPrivilege(role = "app", policy = "app.yaml")
 * class OrdersTest { ... }
 * </pre>
 *
 * <p>The tests connect as they always do, usually as the owner of the tables, through a {@code
 * jdbc:pgintrospect:} URL or the Spring Boot starter. The role need not exist. With {@code
 * -Dintrospect.update=true} what is missing is added to the file instead, and nothing is removed.
 *
 * <p>A statement is the application's if the innermost code on its stack that is no library's was
 * not compiled with the tests. So fixtures and clean-up need nothing of the role, and nor do the
 * steps of a migration. What the application needs outside a test, as to start, fails the class.
 */
@Documented
@Inherited
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
@ExtendWith(GateExtension.class)
@SuppressWarnings("exports") // Only JUnit needs to reach the extension.
public @interface LeastPrivilege {
  /** Returns the exact name of the role that the application has in production. */
  String role();

  /**
   * Returns the policy's file, from the working directory. If it is not there, but in {@code
   * src/test/resources} or {@code src/main/resources}, that one is taken.
   */
  String policy();

  /**
   * Returns packages or classes whose statements are no need of the role, such as a library of
   * fixtures. Each includes all beneath it, and {@code *} stands for any text.
   */
  String[] exclude() default {};

  /**
   * Returns packages or classes whose statements are the application's, though they were compiled
   * with the tests or belong to a migration. If {@link #exclude} fits too, the longer name wins.
   */
  String[] include() default {};

  /** Returns the login that stands for the role, if the application has several. */
  String recordedAs() default "";

  /** Returns whether work that could not be analysed fails the test. It is always reported. */
  boolean failOnUnanalysed() default false;
}
