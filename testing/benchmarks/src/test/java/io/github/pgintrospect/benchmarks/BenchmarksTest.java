package io.github.pgintrospect.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Test;

class BenchmarksTest {
  private static Samples samples(Double... values) {
    return new Samples(List.of(values));
  }

  @Test
  void aSlowSpellThatHitsBothContendersLeavesTheRatioAlone() {
    List<Samples> both = samples(20.0, 10.0, 2000.0, 1000.0, 66.0, 30.0).deal(2);

    assertThat(Comparison.cost("work", both.get(0), both.get(1)).line("row"))
        .containsSubsequence("row", "work", "66 ns : 30 ns", "2x", "2 to 2.1");
  }

  @Test
  void aTargetIsJudgedInItsOwnDirection() {
    Samples fast = samples(1.5e3);
    Samples slow = samples(3e9);

    assertThat(Comparison.gain("", fast, slow).atLeast(300).line(""))
        .containsSubsequence("1.5 us : 3 s", "2000000x faster", "at least 300: met");
    assertThat(Comparison.gain("", slow, fast).atLeast(300).line("")).endsWith("MISSED");
    assertThat(Comparison.cost("", fast, slow).atMost(1.1).line("")).endsWith("met");
    assertThat(Comparison.cost("", slow, fast).atMost(1.1).line("")).endsWith("MISSED");
  }

  @Test
  void rowsAreChosenByName() {
    assertThat(Benchmarks.choose("miss, hit")).containsExactly("miss", "hit");
    assertThat(Benchmarks.choose("all")).contains("read", "scale");
    assertThatThrownBy(() -> Benchmarks.choose("hit,mis"))
        .hasMessageStartingWith("No row is named \"mis\"; choose from read, query");
  }
}
