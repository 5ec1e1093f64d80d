package io.github.pgintrospect.demo;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class StepTest {
  @Test
  void outputMayDifferOnlyWhereTheManualLeavesSomethingOut() {
    Step.Run step = new Step.Run("true", "one\n...\n  at ... three\nfour\n");
    assertThat(step.shows("one\ntwo\n\nat last three\nfour\n")).isTrue();
    assertThat(step.shows("one\nat last three\nfour")).isTrue();
    assertThat(step.shows("zero\none\nat last three\nfour\n")).isFalse();
    assertThat(step.shows("one\nnot at last three\nfour\n")).isFalse();
    assertThat(step.shows("one\nat last three\nand\nfour\n")).isFalse();
    assertThat(step.shows("one\nat last three\nfour\nfive\n")).isFalse();
  }
}
