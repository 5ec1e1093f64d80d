package io.github.pgintrospect.driver.internal.record;

import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Proxy;
import java.security.CodeSource;
import java.util.HashSet;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a class is to the application. The first constant whose pattern fits its name decides. */
enum Code {
  /** The JDK, pools and drivers, which are never the cause of a statement. */
  PLUMBING(
      "java|javax(?!.servlet)|jakarta(?!.servlet)|jdk|sun|com.sun|org.postgresql|com.zaxxer",
      "io.github.pgintrospect.(driver.internal|internal|access.internal|junit.internal)",
      "io.github.pgintrospect.driver.(Introspecting|Delegating)\\w*"),
  /** What runs a test. Nothing further out says anything about a statement. */
  RUNNER("org.junit.platform|org.junit.jupiter.engine|org.junit.runners|org.testng"),
  /** A tool for migrations that keeps a history table. */
  MIGRATOR("org.flywaydb|liquibase"),
  /** Reads the schema at each start. */
  SCHEMA_READER("org.hibernate.tool.schema.extract"),
  /** Makes a schema, and keeps no history. */
  SCHEMA_MAKER(
      "org.hibernate.tool.schema|org.springframework.jdbc.datasource.init",
      "org.flowable.common.engine.impl.db.AbstractSqlScriptBasedDbSchemaManager"),
  /** Starts an application. */
  CONTAINER(
      "org.springframework.boot.SpringApplication",
      "org.springframework.context.support.AbstractApplicationContext"),
  /** A library that has statements of its own, or through which a request enters. */
  ENGINE(
      "jakarta.servlet|javax.servlet",
      "org.(flowable|activiti|camunda|quartz|jobrunr|axonframework)|net.javacrumbs.shedlock",
      "org.springframework.(batch|integration|modulith|security|session)"),
  TEST_TOOL(
      "org.springframework.test.(context.jdbc|jdbc)|org.(dbunit|testcontainers|assertj.db)",
      "com.(github.database.rider|github.springtestdbunit|ninja_squad.dbsetup)"),
  /** Sends the statements of whoever calls it. */
  LIBRARY(
      "org.(hibernate|springframework|jooq|jdbi|mybatis|apache|eclipse|jboss|jetbrains|aspectj)",
      "org.(junit|assertj|awaitility|mockito)|net.(ttddyy|bytebuddy)",
      "io.(agroal|quarkus|micronaut|micrometer|ebean|opentelemetry|smallrye|zonky)",
      "com.(querydsl|p6spy|mchange|atomikos|arjuna|fasterxml|alibaba.druid)",
      "org.vibur|oracle.ucp|software.amazon.jdbc|kotlinx?|scala|slick|groovy|clojure"),
  /** Made at run time, as for a transactional bean or a repository. */
  PROXY,
  /** Has tests, or is declared inside such a class. */
  TEST_CLASS,
  /** Was compiled with the tests. */
  TEST_SUPPORT,
  APPLICATION;

  /** Where Maven, Gradle, sbt and the IDEs put what they compile for tests. */
  private static final Pattern TEST_OUTPUT =
      Pattern.compile(
          ".*/(tests?([-_]?classes)?|(classes/\\w+|bin)/(test\\w*|\\w+Test)|out/test/[^/]+)/?"
              + "|.*-(tests|test-fixtures)\\.jar");

  private static final Set<String> TEST_MARKS =
      Set.of(
          "org.junit.platform.commons.annotation.Testable",
          "org.junit.jupiter.api.BeforeAll",
          "org.junit.jupiter.api.BeforeEach",
          "org.junit.jupiter.api.AfterEach",
          "org.junit.jupiter.api.AfterAll",
          "org.junit.jupiter.api.Nested");

  private static final ClassValue<Code> OF_CLASS =
      new ClassValue<>() {
        @Override
        protected Code computeValue(Class<?> type) {
          return classify(type);
        }
      };

  private final @Nullable Pattern names;

  /** Takes regular expressions for packages or classes, in which a dot is just a dot. */
  Code(String... patterns) {
    names =
        patterns.length == 0
            ? null
            : Pattern.compile("(" + String.join("|", patterns).replace(".", "\\.") + ")([.$].*)?");
  }

  static Code of(Class<?> type) {
    return OF_CLASS.get(type);
  }

  boolean isTest() {
    return this == TEST_CLASS || this == TEST_SUPPORT || this == TEST_TOOL;
  }

  /**
   * Returns the user's type that a proxy's method belongs to. What a repository only inherits from
   * its library, such as {@code deleteAll}, has none.
   */
  static @Nullable Class<?> behind(Class<?> proxy, String method) {
    return Stream.concat(Stream.ofNullable(proxy.getSuperclass()), Stream.of(proxy.getInterfaces()))
        .filter(Code::isUsers)
        .flatMap(type -> Stream.of(type.getMethods()))
        .filter(each -> each.getName().equals(method) && isUsers(each.getDeclaringClass()))
        .<Class<?>>map(each -> each.getDeclaringClass())
        .findFirst()
        .orElse(null);
  }

  private static boolean isUsers(Class<?> type) {
    return of(type) == APPLICATION || of(type) == TEST_SUPPORT;
  }

  private static Code classify(Class<?> type) {
    String name = type.getName();
    if (Proxy.isProxyClass(type)) {
      return Stream.of(type.getInterfaces()).anyMatch(Code::isUsers) ? PROXY : PLUMBING;
    }
    for (Code code : values()) {
      if (code.names != null && code.names.matcher(name).matches()) {
        return code;
      }
    }
    if (name.contains("$HibernateProxy")) {
      return LIBRARY;
    } else if (name.contains("$$")) {
      return PROXY;
    } else if (hasTests(type)) {
      return TEST_CLASS;
    }
    CodeSource source = type.getProtectionDomain().getCodeSource();
    return source != null && TEST_OUTPUT.matcher(String.valueOf(source.getLocation())).matches()
        ? TEST_SUPPORT
        : APPLICATION;
  }

  private static boolean hasTests(Class<?> type) {
    try {
      Set<Class<?>> seen = new HashSet<>();
      Stream<AnnotatedElement> members =
          Stream.concat(Stream.of(type.getDeclaredMethods()), Stream.of(type.getDeclaredClasses()));
      return members.anyMatch(member -> isMarked(member, seen))
          || (type.getEnclosingClass() != null && hasTests(type.getEnclosingClass()))
          || inheritsTests(type);
    } catch (LinkageError lacksAnOptionalLibrary) {
      return false;
    }
  }

  private static boolean inheritsTests(Class<?> type) {
    Set<Class<?>> seen = new HashSet<>();
    return Stream.<Class<?>>iterate(type.getSuperclass(), Objects::nonNull, Class::getSuperclass)
        .flatMap(parent -> Stream.of(parent.getDeclaredMethods()))
        .anyMatch(method -> isMarked(method, seen));
  }

  private static boolean isMarked(AnnotatedElement element, Set<Class<?>> seen) {
    for (Annotation annotation : element.getDeclaredAnnotations()) {
      Class<?> type = annotation.annotationType();
      if (TEST_MARKS.contains(type.getName()) || (seen.add(type) && isMarked(type, seen))) {
        return true;
      }
    }
    return false;
  }
}
