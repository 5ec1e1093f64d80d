package io.github.pgintrospect.junit;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import com.zaxxer.hikari.HikariDataSource;
import example.library.Desk;
import io.github.pgintrospect.testkit.Sql;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.sql.Connection;
import java.util.List;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/** A user's tests, which {@link LeastPrivilegeTest} runs. Many are meant to fail. */
final class Samples {
  static final String POLICY = "target/gate-test/desk.yaml";
  static final String APPLICATION = "example.library";

  static Desk desk;
  static ExecutorService shared;

  /** What {@link Given} has the application run. */
  static List<String> statements;

  private Samples() {}

  static HikariDataSource pool(String url, String user) {
    HikariDataSource pool = new HikariDataSource();
    pool.setJdbcUrl(url);
    pool.setUsername(user);
    pool.setMaximumPoolSize(2);
    return pool;
  }

  /** A fork of the build. */
  public static void main(String[] arguments) {
    try (HikariDataSource pool = pool(arguments[0], "keeper")) {
      desk = new Desk(pool);
      statements = List.of(arguments[2]);
      Run run = Run.of(Run.UPDATE, arguments[1].equals("Given") ? Given.class : Strict.class);
      System.out.println(run);
      System.exit(run.failures().size());
    }
  }

  @Retention(RetentionPolicy.RUNTIME)
  @LeastPrivilege(role = "desk", policy = POLICY, include = APPLICATION)
  @interface Gated {}

  @Gated
  static class Lending {
    @BeforeEach
    void stock() throws Exception {
      try (Connection connection = desk.pool().getConnection();
          var statement = connection.createStatement()) {
        statement.execute("INSERT INTO lending.books VALUES (1, 'Emma')");
      }
    }

    @AfterEach
    void clear() throws Exception {
      try (Connection connection = desk.pool().getConnection();
          var statement = connection.createStatement()) {
        statement.execute("TRUNCATE lending.books, lending.loans, lending.fines");
      }
    }

    @Test
    void lists() {
      desk.list();
    }

    @Test
    void lends() {
      desk.lend();
    }

    @Nested
    class Later {
      @Test
      void lendsAgain() {
        desk.lend();
      }
    }

    @TestFactory
    Stream<DynamicTest> each() {
      return Stream.of(
          dynamicTest("dynamicLends", desk::lend), dynamicTest("dynamicLists", desk::list));
    }
  }

  @Gated
  static class Given {
    @Test
    void runs() {
      statements.forEach(desk::run);
    }
  }

  static class Strict {
    @Test
    @LeastPrivilege(role = "desk", policy = POLICY, include = APPLICATION, failOnUnanalysed = true)
    void runs() {
      statements.forEach(desk::run);
    }
  }

  static class WithTwoLogins {
    static Desk other;

    @Test
    @Gated
    void both() {
      desk.list();
      other.run("TABLE lending.fines");
    }

    @Test
    @LeastPrivilege(role = "desk", policy = POLICY, include = APPLICATION, recordedAs = "keeper")
    void one() {
      both();
    }

    @Test
    @LeastPrivilege(role = "desk", policy = POLICY, include = APPLICATION, recordedAs = "typo")
    void neither() {
      both();
    }
  }

  @Gated
  static class Starting {
    @BeforeAll
    static void start() {
      statements.forEach(desk::run);
    }

    @Test
    void lists() {
      desk.list();
    }
  }

  /** The test kit is no library that we know, and stands for a user's library of fixtures. */
  static class WithALibrary {
    private static void work() throws Exception {
      desk.list();
      try (Connection connection = desk.pool().getConnection()) {
        Sql.execute(connection, "DELETE FROM lending.fines");
      }
    }

    @Test
    @Gated
    void counted() throws Exception {
      work();
    }

    @Test
    @LeastPrivilege(role = "desk", policy = POLICY, include = APPLICATION, exclude = "*.testkit")
    void excluded() throws Exception {
      work();
    }

    @Test
    @LeastPrivilege(
        role = "desk",
        policy = POLICY,
        include = "io.github.pgintrospect.testkit.Sql",
        exclude = "io.github.pgintrospect")
    void includedAgain() throws Exception {
      work();
    }
  }

  /** These three and {@link Unannotated} all run at one time. */
  @Gated
  static class Together {
    static final CyclicBarrier ALL = new CyclicBarrier(4);

    static void withTheOthers(Runnable work) throws Exception {
      ALL.await(30, SECONDS);
      Thread own = new Thread(work);
      own.start();
      own.join();
      ALL.await(30, SECONDS);
    }

    @Test
    void lists() throws Exception {
      withTheOthers(desk::list);
    }

    @Test
    void deletesOnItsOwnThread() throws Exception {
      withTheOthers(() -> desk.run("DELETE FROM lending.fines"));
    }

    @Test
    void updates() throws Exception {
      ALL.await(30, SECONDS);
      desk.run("UPDATE lending.fines SET cents = 0");
      ALL.await(30, SECONDS);
    }
  }

  static class Unannotated {
    @Test
    void doesAnything() throws Exception {
      Together.ALL.await(30, SECONDS);
      desk.run("DELETE FROM lending.loans");
      Together.ALL.await(30, SECONDS);
    }
  }

  @Gated
  static class OnASharedThread {
    @Test
    void lists() throws Exception {
      shared.submit(desk::list).get();
    }

    @Test
    void deletes() throws Exception {
      shared.submit(() -> desk.run("DELETE FROM lending.fines")).get();
    }
  }
}
