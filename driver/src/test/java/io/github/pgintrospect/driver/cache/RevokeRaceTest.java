package io.github.pgintrospect.driver.cache;

import static io.github.pgintrospect.driver.cache.Shop.GRANT;
import static io.github.pgintrospect.driver.cache.Shop.REVOKE;
import static io.github.pgintrospect.driver.cache.Shop.clerkReads;
import static io.github.pgintrospect.driver.cache.Shop.reads;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.pgintrospect.testkit.Database;
import io.github.pgintrospect.testkit.PostgresTest;
import io.github.pgintrospect.testkit.RoundTrips;
import io.github.pgintrospect.testkit.Sql;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** No call that begins after a revoking commit has returned gets a yes. */
@PostgresTest
class RevokeRaceTest {
  private static final int ROUNDS = 200;

  @Test
  void aLoadInFlightIsNeverServed(Database db) throws SQLException {
    Shop shop = new Shop(db);
    Connection reader = shop.counted();
    Connection writer = shop.connect();
    reads(reader);
    RoundTrips.duringNext(
        () -> {
          // The reader holds no lock that the writer needs, and the writer does not wait for it.
          assertThat(clerkReads(writer)).isTrue();
          Sql.execute(writer, REVOKE);
        });
    assertThat(clerkReads(reader)).isTrue();
    reads(writer);
    assertThat(clerkReads(writer)).isFalse();
    assertThat(clerkReads(reader)).isFalse();
  }

  @Test
  void readersOnOtherThreadsNeverLag(Database db) throws Exception {
    Shop shop = new Shop(db);
    // Odd from the return of a commit until just before the next change; grants come first.
    AtomicInteger phase = new AtomicInteger();
    Semaphore checked = new Semaphore(0);
    ExecutorService threads = Executors.newCachedThreadPool();
    List<Future<Integer>> readers = new ArrayList<>();
    Connection writer = shop.connect();
    try {
      for (int i = 0; i < 3; i++) {
        Connection reader = shop.connect();
        Sql.execute(reader, i == 0 ? "BEGIN" : "SELECT");
        readers.add(threads.submit(() -> countWrong(reader, phase, checked)));
      }
      writer.setAutoCommit(false);
      for (int round = 0; round < ROUNDS; round++) {
        Sql.execute(writer, round % 2 == 0 ? GRANT : REVOKE);
        writer.commit();
        phase.incrementAndGet();
        checked.acquire(readers.size());
        phase.incrementAndGet();
      }
      for (Future<Integer> reader : readers) {
        assertThat(reader.get()).isZero();
      }
    } finally {
      phase.set(2 * ROUNDS);
      threads.shutdown();
    }
  }

  @SuppressWarnings("ThreadPriorityCheck") // readers that only hit would starve the server
  private static int countWrong(Connection reader, AtomicInteger phase, Semaphore checked)
      throws SQLException {
    int wrong = 0;
    int last = 0;
    try {
      for (int before = 0; before < 2 * ROUNDS; before = phase.get()) {
        boolean yes = clerkReads(reader);
        if (before % 2 == 1 && phase.get() == before) {
          wrong += yes == (before % 4 == 1) ? 0 : 1;
          checked.release(before == last ? 0 : 1);
          last = before;
        }
        Thread.yield();
      }
    } finally {
      checked.release(3 * ROUNDS);
    }
    return wrong;
  }
}
