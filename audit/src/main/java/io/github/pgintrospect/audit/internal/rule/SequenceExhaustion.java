package io.github.pgintrospect.audit.internal.rule;

import io.github.pgintrospect.access.SequenceDetails;
import io.github.pgintrospect.audit.Severity;
import io.github.pgintrospect.sequence.Headroom;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

final class SequenceExhaustion extends Rule {
  private static final double NEAR = 0.75;
  private static final double URGENT = 0.9;

  SequenceExhaustion() {
    super(
        "sequence-exhaustion", Severity.HIGH, "A sequence or its column is running out of values");
  }

  @Override
  void check(Inspection in) {
    in.eachSequence(
        (sequence, details) ->
            details
                .headroom()
                .filter(room -> !room.wraps() && room.usedFraction() >= NEAR)
                .ifPresent(room -> report(in, new Widening(in, sequence, details), room)));
  }

  private static void report(Inspection in, Widening range, Headroom room) {
    long widest = range.ascends() ? Long.MAX_VALUE : Long.MIN_VALUE;
    List<SequenceDetails.Column> narrow =
        range.columns().stream().filter(column -> range.bound(column) != widest).toList();
    List<String> path = new ArrayList<>(List.of(range.describe()));
    narrow.forEach(column -> path.add(range.describe(column)));
    List<String> remedy = range.widen(narrow, range.bound() != widest && !range.details().cycle());
    if (remedy.isEmpty()) {
      remedy.add("-- No wider sequence exists. Restart it in a range that no row uses");
    }
    in.problems.add(
        range.sequence(),
        new Problem(
            room.usedFraction() >= URGENT ? Severity.HIGH : Severity.MEDIUM,
            List.of(),
            String.format(
                Locale.ROOT,
                "It has used %d%% of its range, with %,d left. After that, every INSERT that needs"
                    + " a value fails.",
                (int) (room.usedFraction() * 100),
                room.remaining()),
            path,
            remedy));
  }
}
