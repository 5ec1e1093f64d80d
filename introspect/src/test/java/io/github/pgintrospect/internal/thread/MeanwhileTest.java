package io.github.pgintrospect.internal.thread;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class MeanwhileTest {
  @Test
  void onlyLargeWorkGetsAThread() {
    assertThat(Meanwhile.compute(10, Thread::currentThread).get()).isSameAs(Thread.currentThread());
    assertThat(Meanwhile.compute(10_000, Thread::currentThread).get().isDaemon()).isTrue();
  }

  @Test
  void aFailureReachesTheCallerAsItWasThrown() {
    Supplier<long[]> tooLarge = Meanwhile.compute(10_000, () -> new long[Integer.MAX_VALUE]);
    Supplier<Integer> malformed = Meanwhile.compute(10_000, () -> Integer.valueOf("ten"));

    assertThatThrownBy(tooLarge::get).isInstanceOf(OutOfMemoryError.class);
    assertThatThrownBy(malformed::get).isInstanceOf(NumberFormatException.class);
  }
}
