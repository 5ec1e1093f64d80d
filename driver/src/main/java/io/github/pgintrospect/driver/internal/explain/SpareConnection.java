package io.github.pgintrospect.driver.internal.explain;

import io.github.pgintrospect.internal.query.Catalog;
import io.github.pgintrospect.internal.query.PgjdbcInternals;
import io.github.pgintrospect.internal.wiring.CatalogIntrospector;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;

/**
 * A second connection, for one explanation. It is gone from the server before the answer is
 * delivered. A thread of its own has it, so that the application never waits longer than it chooses
 * to.
 */
final class SpareConnection {
  private final Login login;
  private final BaseConnection denied;
  private final Opener<Connection> opener;
  private final CompletableFuture<Answer> answer;
  private @Nullable Thread opening;

  /** Takes the application's connection, and what opens another like it. */
  SpareConnection(
      Login login,
      BaseConnection denied,
      Opener<Connection> opener,
      CompletableFuture<Answer> answer) {
    this.login = login;
    this.denied = denied;
    this.opener = opener;
    this.answer = answer;
  }

  void start(Catalog.Work<Answer> work) {
    CompletableFuture<Answer> before = login.joinLine(answer);
    Runnable task =
        () -> {
          // Whoever waits for an answer completes it when the time is up.
          before.join();
          if (!answer.isDone()) {
            inSlot(work).deliver(answer);
          }
        };
    Thread thread = new Thread(null, task, "pgintrospect-explain", 0, false);
    thread.setDaemon(true);
    thread.start();
  }

  private Answer inSlot(Catalog.Work<Answer> work) {
    Answer pause = login.pause();
    if (pause != null) {
      return pause;
    }
    Slots.Slot slot = Slots.take();
    if (slot == null) {
      return Answer.because("the application is waiting for a connection");
    }
    try {
      Connection connection;
      try {
        connection = open();
      } catch (SQLException | RuntimeException e) {
        Answer failure = Answer.because("opening a second connection", e);
        return answer.isDone() ? failure : login.gotNoConnection(failure);
      }
      return use(connection, slot, work);
    } catch (SQLException | RuntimeException | VirtualMachineError | LinkageError e) {
      return Answer.because("reading the catalog", e);
    } finally {
      slot.free();
    }
  }

  private Connection open() throws SQLException {
    opening(Thread.currentThread());
    var unused = answer.thenRun(this::stopOpening);
    try {
      return opener.open();
    } finally {
      opening(null);
      Thread.interrupted();
    }
  }

  private synchronized void opening(@Nullable Thread thread) {
    opening = thread;
  }

  /** Leaves a pool's queue, where the next free connection would go to nobody. */
  private synchronized void stopOpening() {
    if (opening != null) {
      login.gotNoConnection(Answer.because("a second connection did not open in time"));
      opening.interrupt();
    }
  }

  @SuppressWarnings("ReferenceEquality")
  private Answer use(Connection connection, Slots.Slot slot, Catalog.Work<Answer> work)
      throws SQLException {
    boolean ours = true;
    try {
      BaseConnection pgjdbc = CatalogIntrospector.pgjdbcOf(connection);
      if (pgjdbc == denied) {
        ours = false;
        return Answer.because("the data source has only one connection");
      } else if (pgjdbc != connection) {
        slot.borrowed();
        return ask(pgjdbc, work);
      }
      try {
        return ask(
            pgjdbc,
            catalog ->
                Slots.allTaken(catalog)
                    ? login.gotNoConnection(
                        Answer.because("a second connection would take the last free slot"))
                    : work.run(catalog));
      } finally {
        PgjdbcInternals.terminate(pgjdbc, Timeouts.OURS);
      }
    } finally {
      if (ours) {
        connection.close();
      }
    }
  }

  private Answer ask(BaseConnection pgjdbc, Catalog.Work<Answer> work) throws SQLException {
    // A URL with several hosts, or a routing data source, may have led elsewhere.
    if (!login.isOf(pgjdbc)) {
      return login.gotNoConnection(Answer.because("a second connection led to another database"));
    }
    Answer found = Timeouts.replaced(pgjdbc, true, work);
    if (found.obstacle() == null) {
      login.gotConnection();
    }
    return found;
  }
}
