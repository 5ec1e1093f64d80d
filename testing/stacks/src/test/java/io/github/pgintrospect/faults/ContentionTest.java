package io.github.pgintrospect.faults;

import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import io.github.pgintrospect.CacheStatistics;
import io.github.pgintrospect.Introspector;
import io.github.pgintrospect.privilege.TablePrivilege;
import io.github.pgintrospect.stacks.Parcels;
import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresExtension;
import io.github.pgintrospect.testkit.Sql;
import java.lang.management.ManagementFactory;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/**
 * Each writer takes one table through numbered states: in state n its column is varchar(n), and the
 * clerk may read it if n is even. An answer must belong to a state between the last commit that had
 * returned before the question, and the last that had begun after it.
 */
@Tag("stress")
@ExtendWith(PostgresExtension.class)
class ContentionTest {
  private static final int THREADS = 64;
  private static final int WRITERS = 4;
  private static final int LOANS = 40;
  private static final int MAX_ENTRIES = 50;
  private static final int VARCHAR = 1043;
  private static final String PADDING = " ".repeat(10_000);

  private final HikariDataSource pool = new HikariDataSource();
  private final AtomicIntegerArray begun = new AtomicIntegerArray(WRITERS);
  private final AtomicIntegerArray committed = new AtomicIntegerArray(WRITERS);
  private final AtomicInteger readers = new AtomicInteger();
  private final AtomicInteger unique = new AtomicInteger();

  @Test
  void manyThreadsGetRightAnswersWhileTheCatalogChanges(Database db) throws Exception {
    db.execute("CREATE ROLE clerk");
    for (int table = 0; table < WRITERS; table++) {
      db.execute("CREATE TABLE t" + table + " (v varchar(1))");
      begun.set(table, 1);
      committed.set(table, 1);
    }
    pool.setJdbcUrl(Parcels.url(db) + "&introspect.maxEntries=" + MAX_ENTRIES);
    pool.setMaximumPoolSize(16);
    pool.setConnectionTimeout(TimeUnit.MINUTES.toMillis(1));
    Introspector watcher = Introspector.of(db.connectWrapped());
    watcher.cacheStatistics();
    try (pool) {
      round(1);
      long heap = usedHeap();
      // Each round makes 24 MB of texts that never come again, on connections that are replaced.
      pool.getHikariPoolMXBean().softEvictConnections();
      round(2);
      assertThat(usedHeap() - heap).as("growth of the heap").isLessThan(8 << 20);
    }
    CacheStatistics statistics = watcher.cacheStatistics();
    assertThat(statistics.entries()).isLessThanOrEqualTo(MAX_ENTRIES);
    assertThat(statistics.invalidations()).isGreaterThanOrEqualTo(2 * WRITERS);
    assertThat(statistics.hits()).isPositive();
  }

  private static long usedHeap() {
    System.gc();
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }

  private void round(int seed) throws Exception {
    readers.set(THREADS - WRITERS);
    List<Callable<Void>> threads = new ArrayList<>();
    for (int i = 0; i < THREADS; i++) {
      int index = i;
      threads.add(() -> index < WRITERS ? write(index) : read(new Random(seed * 100L + index)));
    }
    ExecutorService executor = Executors.newFixedThreadPool(THREADS);
    try {
      for (Future<Void> thread : executor.invokeAll(threads, 1, TimeUnit.MINUTES)) {
        assertThat(thread.isCancelled()).as("still running after a minute").isFalse();
        thread.get();
      }
    } finally {
      executor.shutdownNow();
    }
  }

  private Void write(int table) throws Exception {
    do {
      try (Connection connection = pool.getConnection()) {
        connection.setAutoCommit(false);
        Sql.execute(connection, "GRANT DELETE ON t" + table + " TO clerk");
        assertThat(clerkHas(connection, table, TablePrivilege.DELETE)).isTrue();
        connection.rollback();

        int state = begun.incrementAndGet(table);
        String grant =
            state % 2 == 0 ? "GRANT SELECT ON t%s TO clerk" : "REVOKE ALL ON t%s FROM clerk";
        Sql.execute(connection, "ALTER TABLE t%s ALTER v TYPE varchar(%s)".formatted(table, state));
        Sql.execute(connection, grant.formatted(table));
        connection.commit();
        committed.set(table, state);
      }
      Thread.sleep(50);
    } while (readers.get() > 0);
    return null;
  }

  private Void read(Random random) throws SQLException {
    try {
      for (int i = 0; i < LOANS; i++) {
        try (Connection connection = pool.getConnection()) {
          boolean asClerk = random.nextInt(4) == 0;
          connection.setAutoCommit(!asClerk);
          int number = unique.incrementAndGet();
          Sql.execute(
              connection, (asClerk ? "SET LOCAL ROLE clerk" : "SELECT " + number) + PADDING);
          Introspector pg = Introspector.of(connection);
          assertThat(pg.types().format(VARCHAR, number + 4)).endsWith("(" + number + ")");
          int table = random.nextInt(WRITERS);
          assertThat(pg.privileges().onTable("t" + table).has(TablePrivilege.DELETE))
              .isEqualTo(!asClerk);
          check(connection, table);
        }
      }
      return null;
    } finally {
      readers.decrementAndGet();
    }
  }

  private void check(Connection connection, int table) throws SQLException {
    int earliest = committed.get(table);
    int length = Introspector.of(connection).tables().column("t" + table, "v").typmod() - 4;
    boolean mayRead = clerkHas(connection, table, TablePrivilege.SELECT);
    int latest = begun.get(table);
    assertThat(length).isBetween(earliest, latest);
    if (earliest == latest) {
      assertThat(mayRead).as("SELECT in state %s", latest).isEqualTo(latest % 2 == 0);
    }
    assertThat(clerkHas(connection, table, TablePrivilege.DELETE)).as("never committed").isFalse();
  }

  private static boolean clerkHas(Connection connection, int table, TablePrivilege privilege)
      throws SQLException {
    return Introspector.of(connection)
        .privileges()
        .forRole("clerk")
        .onTable("t" + table)
        .has(privilege);
  }
}
