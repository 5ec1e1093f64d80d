package io.github.pgintrospect.internal.thread;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;

/** Computes a value while the caller does something else, such as waiting for the server. */
public final class Meanwhile {
  /** With fewer objects than this, a thread gains nothing that anyone would notice. */
  private static final int LARGE = 1000;

  private Meanwhile() {}

  /**
   * Starts work on a thread of its own, so that no pool of the application is touched. Small work
   * is done at once.
   *
   * @param objects how many objects the work is about
   * @return waits for the value, and throws what the work threw
   */
  public static <T> Supplier<T> compute(int objects, Supplier<T> work) {
    CompletableFuture<T> value =
        CompletableFuture.supplyAsync(work, objects < LARGE ? Runnable::run : Meanwhile::start);
    return () -> {
      try {
        return value.join();
      } catch (CompletionException e) {
        if (e.getCause() instanceof Error error) {
          throw error;
        }
        throw e.getCause() instanceof RuntimeException failure ? failure : e;
      }
    };
  }

  private static void start(Runnable work) {
    Thread thread = new Thread(work, "pgintrospect-meanwhile");
    thread.setDaemon(true);
    thread.start();
  }
}
