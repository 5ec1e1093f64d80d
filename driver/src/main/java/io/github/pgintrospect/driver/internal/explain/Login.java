package io.github.pgintrospect.driver.internal.explain;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.postgresql.core.BaseConnection;
import org.postgresql.core.QueryExecutor;

/**
 * Keeps a storm of errors from one user on one database from becoming a storm of queries or of
 * connections. A repeat is served from memory, a failure to explain too, and new explanations are
 * rationed. Logins share nothing, so a server that hangs holds up no other.
 */
final class Login {
  private static final Duration REMEMBERED = Duration.ofSeconds(5);

  /** So many new explanations at once, and after them one a second. */
  private static final int BURST = 20;

  private static final int LONGEST_PAUSE_SECONDS = 60;

  private static final CompletableFuture<Answer> RATIONED =
      CompletableFuture.completedFuture(
          Answer.because("too many different errors came at the same time"));

  private static final Cache<String, Login> ALL =
      Caffeine.newBuilder().weakValues().executor(Runnable::run).build();

  private final String address;
  private final Cache<List<Object>, CompletableFuture<Answer>> answers =
      Caffeine.newBuilder()
          .maximumSize(200)
          .expireAfterWrite(REMEMBERED)
          .executor(Runnable::run)
          .build();

  /** The time at which the ration is whole again. */
  private long recovered = System.nanoTime();

  private CompletableFuture<Answer> lastInLine = RATIONED;

  /** Why the last spare connection could not be had, and until when no other is tried. */
  private @Nullable Answer refusal;

  private long pausedUntil;
  private int pauseSeconds;

  private Login(String address) {
    this.address = address;
  }

  static Login of(BaseConnection connection) {
    return ALL.get(address(connection), Login::new);
  }

  private static String address(BaseConnection connection) {
    QueryExecutor session = connection.getQueryExecutor();
    return List.of(session.getHostSpec(), session.getDatabase(), session.getUser()).toString();
  }

  boolean isOf(BaseConnection connection) {
    return address.equals(address(connection));
  }

  /** The answer to errors of one kind. If it is a new one, {@code ask} has to deliver it. */
  @SuppressWarnings("ReferenceEquality")
  CompletableFuture<Answer> answer(List<Object> kind, Consumer<CompletableFuture<Answer>> ask) {
    CompletableFuture<Answer> known = answers.getIfPresent(kind);
    if (known != null) {
      return known;
    }
    CompletableFuture<Answer> mine = new CompletableFuture<>();
    known = answers.asMap().computeIfAbsent(kind, absent -> mayAsk() ? mine : null);
    if (mine == known) {
      try {
        ask.accept(mine);
      } catch (RuntimeException | VirtualMachineError | LinkageError trouble) {
        mine.complete(Answer.because("explaining", trouble));
      }
    }
    return known == null ? RATIONED : known;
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

  /** Joins the line for a spare connection, and returns the answer that has to come first. */
  synchronized CompletableFuture<Answer> joinLine(CompletableFuture<Answer> answer) {
    CompletableFuture<Answer> before = lastInLine;
    lastInLine = answer;
    return before;
  }

  /** Why no spare connection is tried just now, or null. */
  synchronized @Nullable Answer pause() {
    return System.nanoTime() - pausedUntil < 0 ? refusal : null;
  }

  /** Each failure in a row makes the pause longer: a login that hangs keeps a thread. */
  synchronized Answer gotNoConnection(Answer why) {
    refusal = why;
    pausedUntil = System.nanoTime() + TimeUnit.SECONDS.toNanos(pauseSeconds);
    pauseSeconds = Math.min(LONGEST_PAUSE_SECONDS, 2 * pauseSeconds + 1);
    return why;
  }

  synchronized void gotConnection() {
    pauseSeconds = 0;
  }
}
