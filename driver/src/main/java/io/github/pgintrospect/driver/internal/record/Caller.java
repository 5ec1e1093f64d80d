package io.github.pgintrospect.driver.internal.record;

import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The application's method that sent a statement.
 *
 * @param migrates whether a tool for migrations was at work
 */
record Caller(String method, boolean migrates) {
  private static final Pattern DRIVER =
      Pattern.compile(
          "(java|javax|jakarta|jdk|sun|com\\.sun|org\\.postgresql|com\\.zaxxer)\\..*"
              + "|io\\.github\\.pgintrospect\\.(driver\\.(internal\\.|Introspecting|Delegating)|(access\\.)?internal\\.).*");
  private static final Pattern LIBRARY =
      Pattern.compile(
          "(org\\.(hibernate|springframework|jooq|jdbi|mybatis|apache|eclipse|jboss|jetbrains|flywaydb|junit|testng|aspectj)"
              + "|io\\.(agroal|quarkus|micronaut|micrometer|ebean|opentelemetry|smallrye)|com\\.(querydsl|p6spy|mchange|atomikos|arjuna)"
              + "|net\\.(ttddyy|bytebuddy)|liquibase|kotlinx?|scala|slick|groovy|clojure)\\..*|.*\\$(\\$|Proxy|HibernateProxy).*");
  private static final Pattern MIGRATION =
      Pattern.compile(
          "(org\\.flywaydb|liquibase|org\\.hibernate\\.tool\\.schema|org\\.springframework\\.jdbc\\.datasource\\.init)\\..*");

  static Caller of(Throwable stack) {
    List<StackTraceElement> frames =
        Stream.of(stack.getStackTrace())
            .filter(frame -> !DRIVER.matcher(frame.getClassName()).matches())
            .toList();
    String method =
        Stream.concat(
                frames.stream().filter(frame -> !LIBRARY.matcher(frame.getClassName()).matches()),
                frames.stream())
            .findFirst()
            .map(
                frame ->
                    frame.getClassName()
                        + "."
                        + frame.getMethodName()
                        + (frame.getLineNumber() > 0 ? ":" + frame.getLineNumber() : ""))
            .orElse("the connection pool");
    return new Caller(
        method,
        frames.stream().anyMatch(frame -> MIGRATION.matcher(frame.getClassName()).matches()));
  }
}
