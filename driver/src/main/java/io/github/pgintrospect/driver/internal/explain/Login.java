package io.github.pgintrospect.driver.internal.explain;

import com.github.benmanes.caffeine.cache.AsyncCache;
import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.pgintrospect.access.Explanation;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.QueryExecutor;

/**
 * Keeps a storm of errors from one user on one database from becoming a storm of queries. A repeat
 * is served from memory, a failure to explain too, and new explanations are rationed.
 */
final class Login {
  static final Duration TIME_LIMIT = Duration.ofSeconds(2);

  private static final Duration REMEMBERED = Duration.ofSeconds(5);

  /** So many new explanations at once, and after them one a second. */
  private static final int BURST = 20;

  private static final Cache<String, Login> ALL =
      Caffeine.newBuilder().weakValues().executor(Runnable::run).build();

  private final String address;
  private final AsyncCache<List<Object>, Optional<Explanation>> answers =
      Caffeine.newBuilder()
          .maximumSize(200)
          .expireAfterWrite(REMEMBERED)
          .executor(Runnable::run)
          .buildAsync();

  /** The time at which the ration is whole again. */
  private long recovered = System.nanoTime();

  private Login(String address) {
    this.address = address;
  }

  static Login of(BaseConnection connection) {
    return ALL.get(address(connection), Login::new);
  }

  static String address(BaseConnection connection) {
    QueryExecutor session = connection.getQueryExecutor();
    return List.of(session.getHostSpec(), session.getDatabase(), session.getUser()).toString();
  }

  /** Does the work on the session's own connection, or if that is null on the spare one. */
  Optional<Explanation> explain(
      List<Object> key,
      SpareConnection.Work work,
      @Nullable BaseConnection own,
      Explainer.Opener opener) {
    CompletableFuture<Optional<Explanation>> mine = new CompletableFuture<>();
    CompletableFuture<Optional<Explanation>> answer = answers.asMap().putIfAbsent(key, mine);
    if (answer == null) {
      answer = mine;
      if (!mayAsk()) {
        answers.asMap().remove(key, mine);
        mine.complete(Optional.empty());
      } else if (own == null) {
        SpareConnection.ask(address, opener, work, mine);
      } else {
        SpareConnection.complete(mine, () -> work.run(own));
      }
    }
    try {
      return answer.get(TIME_LIMIT.toMillis(), TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (ExecutionException | TimeoutException e) {
      // The next error of this kind does not wait again.
      answer.complete(Optional.empty());
    }
    return Optional.empty();
  }

  private synchronized boolean mayAsk() {
    long now = System.nanoTime();
    long debt = Math.max(0, recovered - now);
    if (debt >= TimeUnit.SECONDS.toNanos(BURST)) {
      return false;
    }
    recovered = now + debt + TimeUnit.SECONDS.toNanos(1);
    return true;
  }
}
