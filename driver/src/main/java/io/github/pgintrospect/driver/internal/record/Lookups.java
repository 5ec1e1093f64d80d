package io.github.pgintrospect.driver.internal.record;

import io.github.pgintrospect.access.internal.needs.Observer;
import io.github.pgintrospect.access.internal.needs.Outcome;
import io.github.pgintrospect.access.internal.needs.Task;
import io.github.pgintrospect.access.internal.resolve.RoutineFacts;
import io.github.pgintrospect.access.internal.resolve.Standing;
import io.github.pgintrospect.access.internal.resolve.Temporaries;
import io.github.pgintrospect.driver.internal.record.Changes.View;
import io.github.pgintrospect.internal.query.Catalog;
import java.sql.SQLException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * All calls of the engine for one database. They share one reading of the catalog, and each runs on
 * the connection whose statement it is about, which sees what that statement saw.
 */
final class Lookups {
  /**
   * A session that asks.
   *
   * @param catalog null while its connection cannot take a query
   */
  record Asker(@Nullable Catalog catalog, View view, Temporaries temporary) {}

  /** The question has to wait for a later call of the application. */
  static final class NotNow extends SQLException {
    private static final long serialVersionUID = 1;
  }

  private interface Question<T> {
    T ask(Catalog catalog) throws SQLException;
  }

  /** The thread that has the engine may be waiting for a lock of this thread's transaction. */
  private static final int PATIENCE_SECONDS = 3;

  private final Changes changes;
  private final Observer observer = new Observer();
  private final Lock lock = new ReentrantLock();

  /** The reading has all changes up to this time. */
  private long readAt;

  private View readIn = View.COMMITTED;

  Lookups(Changes changes) {
    this.changes = changes;
  }

  /** Takes whether the server has shown the statements of the routines that it ran. */
  Outcome observe(Asker asker, Step step, boolean watched) throws SQLException {
    Task task =
        new Task(
            step.actor(),
            step.path(),
            step.text().tokens,
            step.types(),
            step.tree() == null ? null : step.tree().text(),
            step.routine() == null ? "" : "in " + step.routine().id().describe(),
            asker.temporary,
            watched ? Task.Source.WATCHED : Task.Source.RAN);
    Set<String> names = step.text().isOwnersWork() ? Set.of() : step.text().tokens.names();
    return ask(asker, names, catalog -> observer.observe(catalog, task), found -> found.dependsOn);
  }

  List<RoutineFacts> routines(Asker asker, String name) throws SQLException {
    return ask(asker, Set.of(name), catalog -> observer.routines(catalog, name), found -> Set.of());
  }

  /** What it takes to connect. */
  Outcome login(Asker asker, Standing standing) throws SQLException {
    return ask(
        asker,
        Set.of(),
        catalog -> observer.logIn(catalog, standing.login(), standing.path()),
        found -> found.dependsOn);
  }

  Outcome becoming(Asker asker, String login, String target) throws SQLException {
    Outcome outcome = new Outcome();
    outcome.found.put(Observer.becoming(catalog(asker), login, target), "");
    return outcome;
  }

  private static Catalog catalog(Asker asker) throws NotNow {
    if (asker.catalog == null) {
      throw new NotNow();
    }
    return asker.catalog;
  }

  /** DDL has the catalog read again only when a question comes upon what it changed. */
  private <T> T ask(
      Asker asker, Set<String> named, Question<T> question, Function<T, Set<String>> used)
      throws SQLException {
    Catalog catalog = catalog(asker);
    acquire();
    try {
      if (asker.view != readIn) {
        readAt = Math.min(readAt, Math.min(readIn.since, asker.view.since));
        readIn = asker.view;
      }
      if (!changes.touch(named, readAt)) {
        T answer = question.ask(catalog);
        if (!changes.touch(used.apply(answer), readAt)) {
          return answer;
        }
      }
      long now = changes.now();
      observer.forget(changes.touch(Set.of(), readAt));
      readAt = now;
      return question.ask(catalog);
    } catch (SQLException | RuntimeException | Error e) {
      observer.forget(true);
      throw e;
    } finally {
      lock.unlock();
    }
  }

  /** The application's interrupt is not ours to take. */
  private void acquire() throws NotNow {
    boolean interrupted = Thread.interrupted();
    try {
      if (!lock.tryLock(PATIENCE_SECONDS, TimeUnit.SECONDS)) {
        throw new NotNow();
      }
    } catch (InterruptedException e) {
      interrupted = true;
      throw new NotNow();
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
